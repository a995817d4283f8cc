"""Saves a clip around each urgent alarm, on a thread of its own, and erases those that must go."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from edge.alarms.board import Change
from edge.clock import DAY_S, Clock, rfc3339
from edge.messages.incident import Clip
from edge.reading import Reading
from edge.service.clip_buffer import AFTER_S, ClipBuffer, Cut
from edge.settings import Settings
from edge.signals.blocks import Block
from edge.store.clips import ClipFolder
from edge.store.incidents import ids_with_clips
from edge.store.raw_clips import save_raw
from edge.store.writer import Store
from edge.threads import BackgroundWorker, Guard

PART = "keeps the clips of incidents"
MAX_UNSAVED = 8  # bounds the memory that a hung disk can hold on to


class ClipRecorder:
    """A clip is saved as its alarm is raised, so that a crash keeps what led up to it, and again
    when it is complete. It is erased if the alarm ends without becoming an incident."""

    def __init__(
        self,
        settings: Settings,
        channels: tuple[str, ...],
        store: Store,
        guard: Guard,
        clock: Clock,
    ) -> None:
        self.folder = ClipFolder(settings.seat.state_dir)
        self.worker = BackgroundWorker(PART, guard)
        self._max_bytes = settings.incidents.clips_mb * 1e6
        self._keep_raw = settings.incidents.keep_raw
        self._channels = channels
        self._store = store
        self._clock = clock
        self._buffer = ClipBuffer(channels, self._keep_raw)
        self._recording: dict[str, float] = {}  # when each alarm was raised, on the sample clock
        self._unsaved: dict[str, Cut] = {}
        self._swept_s = -math.inf

    def on_block(self, block: Block) -> None:
        self._buffer.add_block(block)

    def on_event(self, message: Mapping[str, Any]) -> None:
        self._buffer.add_message(message)

    def on_reading(self, reading: Reading) -> None:
        self._buffer.add_message({**reading.as_message(), "time": rfc3339(self._clock.now())})
        for alarm_id, raised_t in list(self._recording.items()):
            if reading.t >= raised_t + AFTER_S:
                self._save(alarm_id)
                del self._recording[alarm_id]

    def on_change(self, change: Change, is_incident: bool) -> None:
        what, alarm = change
        if alarm.priority != "high" or not self._max_bytes:
            return
        if what == "raised":
            self._recording[alarm.id] = self._buffer.now_s
            self._save(alarm.id)
        elif what == "cleared" and not is_incident:
            self._recording.pop(alarm.id, None)
            self.worker.add(partial(self.folder.erase, alarm.id))

    def check(self) -> None:
        """Call after the history has been pruned: a clip lasts as long as its incident."""
        if self._clock.monotonic_s() - self._swept_s >= DAY_S:
            self._swept_s = self._clock.monotonic_s()
            self.worker.add(self._sweep)

    def loader(self, alarm_id: str) -> Callable[[], Clip]:
        """For another thread to call. A clip that is still being recorded is given so far."""
        if (raised_t := self._recording.get(alarm_id)) is not None:
            return self._buffer.cut(raised_t).clip
        cut = self._unsaved.get(alarm_id)
        return cut.clip if cut else partial(self.folder.load, alarm_id)

    def forget(self, person_id: str) -> None:
        if self._buffer.forget(person_id):
            self._recording.clear()
        self.worker.add(partial(self.folder.erase_person, person_id))  # after any waiting save

    def close(self) -> None:
        for alarm_id in self._recording:
            self._save(alarm_id)
        self.worker.close()

    def _save(self, alarm_id: str) -> None:
        if alarm_id in self._unsaved or len(self._unsaved) < MAX_UNSAVED:
            self._unsaved[alarm_id] = self._buffer.cut(self._recording[alarm_id])
            self.worker.add(partial(self._write, alarm_id))

    def _write(self, alarm_id: str) -> None:
        if (cut := self._unsaved.get(alarm_id)) is None:
            return  # an earlier task has already saved the latest cut
        try:
            self.folder.save(alarm_id, cut.clip())
            if self._keep_raw:
                save_raw(self.folder.raw_path(alarm_id), self._channels, cut.raw())
        finally:
            if (latest := self._unsaved.pop(alarm_id)) is not cut:
                self._unsaved.setdefault(alarm_id, latest)
            self.folder.trim(self._max_bytes)

    def _sweep(self) -> None:
        self.folder.erase_drafts()
        if not self._keep_raw:  # consent may have been withdrawn since the last run
            self.folder.erase_raw()
        self.folder.trim(self._max_bytes)
        if self.folder.files() and not self._store.fault:
            self.folder.keep_only(self._store.read(ids_with_clips))
