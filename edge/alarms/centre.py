"""The life cycle joined to the store and the contacts. The daemon has one, and so has the app."""

import logging
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

from msgspec.structs import replace

from edge.alarms.board import AlarmBoard, Change
from edge.alarms.push.answers import pollers_for
from edge.alarms.push.page import Page, alarm_page
from edge.alarms.push.pager import Pager, make_channels
from edge.clock import Clock
from edge.messages.alarm import Alarm
from edge.settings import Settings
from edge.settings.notify import by_name
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.answers import AnswerCodes
from edge.store.writer import Store, Urgency
from smartseat import SmartseatError

log = logging.getLogger(__name__)

CONTACT_FAULT = "push_unreachable"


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
        self._link = settings.app.url
        self._codes = AnswerCodes(store)
        self._stand_ins: dict[str, list[Pager]] = {}  # by the id of an alarm about a contact
        contacts = by_name(settings.notify)
        self.pagers = [
            Pager(name, contacts[name], channel, store, clock)
            for name, channel in make_channels(contacts, clock, store).items()
        ]
        self.pollers = pollers_for(self.pagers, clock, partial(self.soon, self._take_answer))
        with suppress(SmartseatError):  # the store reports its own fault
            for alarm in store.read(standing_alarms):
                self.board.restore(alarm)

    @property
    def faults(self) -> dict[str, str]:
        """What is wrong with each contact that has a fault, by name."""
        faults = {
            name: f"Acknowledgements from {name} cannot be read. {fault}"
            for poller in self.pollers
            for name, fault in poller.faults.items()
        }
        for pager in self.pagers:
            if fault := pager.fault:
                faults[pager.name] = f"Alerts are not reaching {pager.name}. {fault}"
        return faults

    @property
    def cut_off(self) -> bool:
        """There are contacts, and none of them can be reached."""
        return bool(self.pagers) and all(pager.fault for pager in self.pagers)

    def start(self) -> None:
        for pager in self.pagers:
            pager.courier.start()
        for poller in self.pollers:
            poller.thread.start()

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
            hastened = self._escalate_past_the_unreachable()
            for change in self.board.take_changes():
                self._pass_on(change, change.alarm.id in hastened)
            if self._fresh_starts != self._store.fresh_starts:
                self._fresh_starts = self._store.fresh_starts
                for alarm in self.board.standing:
                    self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
                self._codes.save_all()
            waiting = [(a, self._recipients(a)) for a in self.board.standing if a.needs_answer]
            for pager in self.pagers:
                pager.asked = {self._codes.of(a): a.priority for a, to in waiting if pager in to}

    def notify(self, page: Page, person_id: str | None = None) -> None:
        """Pushes something that is no alarm, to the first contacts who take low priority."""
        takers = [pager for pager in self.pagers if pager.contact.takes("low")]
        for pager in takers:
            if pager.contact.level == min(taker.contact.level for taker in takers):
                pager.post(replace(page, link=self._link), person_id)

    def forget(self, person_id: str) -> None:
        self.board.forget(person_id)
        for pager in self.pagers:
            pager.courier.forget(person_id)

    def close(self) -> None:
        for pager in self.pagers:
            pager.courier.close()
        for poller in self.pollers:
            poller.thread.close()

    def _take_answer(self, code: str, by: str) -> None:
        if alarm_id := self._codes.alarm_id(code):
            self.board.acknowledge(alarm_id, by)

    def _escalate_past_the_unreachable(self) -> set[str]:
        """An urgent alarm moves on if anyone at its level is missing; a technical one, if all are.

        Returns the ids of those alarms.
        """
        hastened = set()
        for alarm in self.board.standing:
            if not alarm.needs_answer or alarm.priority == "low":
                continue
            at_level = [
                p for p in self.pagers if p.covers(alarm) and p.contact.level == alarm.level
            ]
            faults = [pager.fault for pager in at_level]
            if any(faults) and (alarm.priority != "technical" or all(faults)):
                self.board.escalate_now(alarm.id)
                hastened.add(alarm.id)
        return hastened

    def _recipients(self, alarm: Alarm) -> list[Pager]:
        stand_ins = self._stand_ins.get(alarm.id, [])
        return [pager for pager in self.pagers if pager.covers(alarm) or pager in stand_ins]

    def _find_stand_ins(self, alarm: Alarm) -> None:
        """Somebody must hear of a broken contact, even if they asked for urgent alarms only."""
        reachable = [pager for pager in self.pagers if not pager.fault]
        if reachable and not any(pager.contact.takes(alarm.priority) for pager in reachable):
            level = min(pager.contact.level for pager in reachable)
            self._stand_ins[alarm.id] = [p for p in reachable if p.contact.level == level]

    def _pass_on(self, change: Change, hastened: bool) -> None:
        what, alarm = change
        if what != "repeated":
            self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
        if what != "updated":
            log.info("Alarm %s %s: %s (%s)", alarm.id, what, alarm.title, alarm.priority)
        self._on_change(change)
        if alarm.kind == CONTACT_FAULT and alarm.level and alarm.needs_answer:
            self._find_stand_ins(alarm)
        if self._is_worth_pushing(change):
            self._push(change, hastened)
        if not alarm.needs_answer:
            self._codes.retire(alarm.id)
            self._stand_ins.pop(alarm.id, None)

    def _push(self, change: Change, hastened: bool) -> None:
        what, alarm = change
        recipients = self._recipients(alarm)
        missing = [p.name for p in recipients if p.fault and alarm.kind != CONTACT_FAULT]
        for pager in recipients:
            had_it = what == "paged" and pager.contact.level < alarm.level
            if had_it and hastened:
                continue  # the usual wait has not passed, so a repeat is not due
            others = [name for name in missing if name != pager.name]
            page = alarm_page(alarm, had_it or what == "repeated", self.board.standing, others)
            code = self._codes.of(alarm) if alarm.needs_answer else None
            pager.post(replace(page, link=self._link, answer_code=code), alarm.person_id)

    @staticmethod
    def _is_worth_pushing(change: Change) -> bool:
        what, alarm = change
        if what == "cleared":  # after an acknowledgement, the contacts have already stood down
            return alarm.acknowledged_at is None and alarm.priority != "low"
        if what == "acknowledged":
            return alarm.priority != "low"
        return what != "updated"
