"""What is known of the sitter, kept on disk so that a restart does not forget somebody in trouble.

A chair that starts afresh under somebody who is not breathing has no breathing to compare with,
and sees a heavy bag. So the baselines are saved every few minutes, and the running clocks far more
often while any of them is running.
"""

import gzip
import math
import zlib
from concurrent.futures import Future
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import ClassVar, Self

import msgspec

from edge.alarms.sitter import SitterRules, Timers
from edge.clock import Clock
from edge.documents import Document, write_atomically
from edge.messages.alarm import Moment
from edge.monitor import Monitor, Sitting
from edge.reading import Reading
from edge.threads import BackgroundWorker, Guard
from smartseat import SmartseatError

# In sample time: between saves while something is wrong, after a change, and otherwise.
URGENT_S, CHANGED_S, ROUTINE_S = 5.0, 60.0, 300.0
URGENT_FOR_S = 90.0  # by then a clock has run out, or its doubt has been answered
WORRYING_PAUSE_S = 15.0
# After a longer outage somebody else is likely to be in the chair, and the delays are long over.
SITTING_LASTS_S, TIMERS_LAST_S = 3600.0, 12 * 3600.0
CLOCK_JUMP_S = 60.0
SPARE_NAME = "sitter.spare.gz"


class Checkpoint(Document, frozen=True):
    """The structs in it are a stored format: give each new field a default, and rename none."""

    FILE_NAME: ClassVar[str] = "sitter.json"

    saved_at: Moment | None = None
    sitting: Sitting | None = None
    seated_s: float = 0.0
    timers: Timers = msgspec.field(default_factory=Timers)
    af_agreed_ago_s: dict[str, float] = msgspec.field(default_factory=dict)  # by person

    @classmethod
    def load(cls, state_dir: Path) -> Self:
        """From the spare copy if it is sound: gzip's checksum catches any flipped bit in it."""
        with suppress(OSError, EOFError, zlib.error, ValueError, msgspec.DecodeError):
            content = gzip.decompress((state_dir / SPARE_NAME).read_bytes())
            version, checkpoint = msgspec.json.decode(content, type=tuple[int, msgspec.Raw])
            if version == cls.VERSION:
                return msgspec.json.decode(checkpoint, type=cls)
        return super().load(state_dir)

    @classmethod
    def erase_if_about(cls, person_id: str, state_dir: Path) -> None:
        """For a chair that is stopped. One that is running saves a new checkpoint by itself."""
        with suppress(SmartseatError):  # if it cannot be read, it may be about them
            if person_id.encode() not in msgspec.json.encode(cls.load(state_dir)):
                return
        for name in (cls.FILE_NAME, SPARE_NAME):
            (state_dir / name).unlink(missing_ok=True)

    def save(self, state_dir: Path) -> None:
        content = msgspec.json.encode((self.VERSION, self))
        write_atomically(state_dir / SPARE_NAME, gzip.compress(content))
        super().save(state_dir)


class Checkpoints:
    def __init__(
        self, state_dir: Path, monitor: Monitor, rules: SitterRules, guard: Guard, clock: Clock
    ) -> None:
        self._state_dir = state_dir
        self._monitor = monitor
        self._rules = rules
        self._clock = clock
        self.worker = BackgroundWorker("remembers the sitter over a restart", guard)
        self._saving: Future[None] | None = None
        self._reading: Reading | None = None
        self._saved_s = -math.inf
        self._saved: tuple[object, object] = (None, None)
        self._saved_clock_offset_s = self._clock_offset_s()
        self._was_seated = False
        # A damaged file is reported, and then replaced: it holds nothing that is not learnt again.
        with guard.around(self.worker.does):
            self._restore(Checkpoint.load(state_dir))

    def on_reading(self, reading: Reading) -> None:
        if self._was_seated and reading.occupied is not None:
            self._was_seated = False
            if not reading.occupied:  # they left while the daemon was down
                self._rules.note_leaving()
        self._reading = reading
        if self._saving is None or self._saving.done():
            marks = self._marks(reading)
            if reading.t - self._saved_s >= self._wait_s(reading, marks):
                self._saved_s, self._saved = reading.t, marks
                self.save()

    def save(self) -> None:
        if (reading := self._reading) is None:
            return  # what is on disk is still the latest that is known
        self._saved_clock_offset_s = self._clock_offset_s()
        timers = deepcopy(self._rules.timers)
        checkpoint = Checkpoint(
            saved_at=self._clock.now(),
            sitting=self._monitor.remember(),
            seated_s=timers.earlier_seated_s + (reading.seated_s or 0.0),
            timers=timers,
            af_agreed_ago_s=self._monitor.rhythm.advisory.remember(reading.t),
        )
        self._saving = self.worker.add(lambda: checkpoint.save(self._state_dir))

    def close(self) -> None:
        self.save()
        self.worker.close()

    def _clock_offset_s(self) -> float:
        return self._clock.now().timestamp() - self._clock.monotonic_s()

    def _marks(self, reading: Reading) -> tuple[object, object]:
        """What must be saved at once when it changes, and what can wait a little."""
        monitor, timers = self._monitor, self._rules.timers
        trouble = reading.condition if reading.condition not in ("well", "unknown") else None
        notices = (*timers.notices_s, *monitor.rhythm.advisory.remember(reading.t))
        at_once = (trouble, tuple(timers.away_s), notices, monitor.baselines_learnt)
        return at_once, (reading.position, reading.person_id)

    def _wait_s(self, reading: Reading, marks: tuple[object, object]) -> float:
        # After a jump of the wall clock, a restart would take the saved time for a long outage.
        jumped = abs(self._clock_offset_s() - self._saved_clock_offset_s) > CLOCK_JUMP_S
        if jumped or marks[0] != self._saved[0]:
            return 0.0
        evidence = self._monitor.judgement.state.evidence
        clocks_s = (evidence.lifeless_s, evidence.pause_s - WORRYING_PAUSE_S, evidence.down_s)
        if reading.condition == "asking" or any(0 < s < URGENT_FOR_S for s in clocks_s):
            return URGENT_S
        if marks[1] != self._saved[1]:
            return CHANGED_S
        return math.inf if reading.occupied is False else ROUTINE_S

    def _restore(self, checkpoint: Checkpoint) -> None:
        if checkpoint.saved_at is None:
            return
        # A Pi's clock may have stood still, or gone back a little, while it was off.
        down_s = (self._clock.now() - checkpoint.saved_at).total_seconds()
        passed_s = max(down_s, 0.0)
        self._monitor.rhythm.advisory.restore(checkpoint.af_agreed_ago_s, passed_s)
        if abs(down_s) <= TIMERS_LAST_S:
            self._rules.timers = checkpoint.timers
            self._rules.pass_time(passed_s)
            self._was_seated = checkpoint.sitting is not None
        if checkpoint.sitting and abs(down_s) <= SITTING_LASTS_S:
            self._monitor.resume(checkpoint.sitting)
            self._rules.timers.earlier_seated_s = checkpoint.seated_s + passed_s
        else:
            self._rules.timers.rates, self._rules.timers.earlier_seated_s = {}, 0.0
