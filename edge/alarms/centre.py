"""The life cycle joined to the store and the contacts. The daemon has one, and so has the app."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

from edge.alarms.board import AlarmBoard, Change
from edge.alarms.push.page import Page, alarm_page
from edge.alarms.push.pager import Pager
from edge.clock import Clock
from edge.settings import Settings
from edge.settings.notify import by_name
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError

log = logging.getLogger(__name__)


class AlarmCentre:
    """Tell `board` about causes and acknowledgements, then `tick`, all from one thread.

    Nothing but the constructor waits for the disk or the network.
    """

    def __init__(
        self,
        settings: Settings,
        store: Store,
        clock: Clock,
        on_change: Callable[[Change], None] = lambda _: None,
    ) -> None:
        """What `on_change` writes to the store shares the alarm's own transaction."""
        self.board = AlarmBoard(settings.alarms, settings.notify, clock)
        self._store = store
        self._on_change = on_change
        self._handed_over: SimpleQueue[tuple[Callable[[], object], Future[None]]] = SimpleQueue()
        self._fresh_starts = store.fresh_starts
        self.pagers = [
            Pager(name, contact, store, clock, partial(self.soon, self.board.acknowledge))
            for name, contact in by_name(settings.notify).items()
        ]
        with suppress(SmartseatError):  # the store reports its own fault
            for alarm in store.read(standing_alarms):
                self.board.restore(alarm)

    def start(self) -> None:
        for pager in self.pagers:
            pager.start()

    def soon(self, action: Callable[..., object], *arguments: object) -> Future[None]:
        """How other threads reach the board: the next `tick` makes the call.

        What the caller writes to the store once it is done comes after what that tick wrote.
        """
        done: Future[None] = Future()
        self._handed_over.put((partial(action, *arguments), done))
        return done

    def tick(self) -> None:
        """Saves and pushes what has changed or fallen due. Call it a few times a second."""
        with self._store.together():
            while not self._handed_over.empty():
                action, done = self._handed_over.get()
                action()
                done.set_result(None)
            for change in self.board.take_changes():
                self._pass_on(change)
            if self._fresh_starts != self._store.fresh_starts:
                self._fresh_starts = self._store.fresh_starts
                for alarm in self.board.standing:
                    self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
        for pager in self.pagers:
            pager.watch(self.board.standing)

    def notify(self, page: Page, person_id: str | None = None) -> None:
        """Pushes something that is no alarm, to the first contacts who take low priority."""
        takers = [pager for pager in self.pagers if pager.contact.takes("low")]
        for pager in takers:
            if pager.contact.level == min(taker.contact.level for taker in takers):
                pager.post(page, person_id)

    def forget(self, person_id: str) -> None:
        self.board.forget(person_id)
        for pager in self.pagers:
            pager.courier.forget(person_id)

    def close(self) -> None:
        for pager in self.pagers:
            pager.close()

    def _pass_on(self, change: Change) -> None:
        what, alarm = change
        if what != "repeated":
            self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
        if what != "updated":
            log.info("Alarm %s %s: %s (%s)", alarm.id, what, alarm.title, alarm.priority)
        self._on_change(change)
        if self._is_worth_pushing(change):
            for pager in self.pagers:
                if pager.covers(alarm):
                    repeat = what == "repeated" or (
                        what == "paged" and pager.contact.level < alarm.level
                    )
                    pager.post(alarm_page(alarm, repeat, self.board.standing), alarm.person_id)

    @staticmethod
    def _is_worth_pushing(change: Change) -> bool:
        what, alarm = change
        if what == "cleared":  # after an acknowledgement, the contacts have already stood down
            return alarm.acknowledged_at is None and alarm.priority != "low"
        if what == "acknowledged":
            return alarm.priority != "low"
        return what != "updated"
