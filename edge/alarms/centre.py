"""Saves each change in an alarm, and pages it to the contacts. The daemon and the app each run one.

The `board` and the `incidents` decide what happens to an alarm and when; this carries it out.
"""

import logging
from collections.abc import Callable, Collection
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import SimpleQueue

from msgspec.structs import replace

from edge.alarms.board import AlarmBoard, Change
from edge.alarms.incidents import IncidentBook
from edge.alarms.push.answers import pollers_for
from edge.alarms.push.page import Page, alarm_page
from edge.alarms.push.pager import Pager, make_channels
from edge.clock import Clock
from edge.messages.alarm import Alarm
from edge.messages.incident import Incident, Step
from edge.settings import Settings
from edge.settings.notify import by_name
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.answers import AnswerCodes
from edge.store.incidents import add_step, find_incident, save_incident, unfinished_incidents
from edge.store.writer import Store, Urgency
from edge.threads import Guard
from smartseat import SmartseatError

log = logging.getLogger(__name__)

CONTACT_FAULT = "push_unreachable"
INCIDENTS = "follows up incidents"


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
        keep_incidents: bool = True,
    ) -> None:
        """What `on_change` writes to the store shares the alarm's own transaction."""
        self.board = AlarmBoard(settings.alarms, settings.notify, clock)
        self.incidents = IncidentBook(settings.incidents, self.board, clock, self._save_incident)
        self.guard = Guard(clock)
        self._keep_incidents = keep_incidents
        self._clock = clock
        self._store = store
        self._on_change = on_change
        self._queued_calls: SimpleQueue[tuple[Callable[[], object], Future[None]]] = SimpleQueue()
        self._fresh_starts = store.fresh_starts
        self._link = settings.app.url
        self._codes = AnswerCodes(store)
        self._fallbacks: dict[str, list[Pager]] = {}  # extra recipients, by the alarm's id
        contacts = by_name(settings.notify)
        self.pagers = [
            Pager(name, contacts[name], channel, store, clock)
            for name, channel in make_channels(contacts, clock, store).items()
        ]
        self.pollers = pollers_for(self.pagers, clock, partial(self.soon, self._take_answer))
        with suppress(SmartseatError):  # the store reports its own fault
            for alarm in store.read(standing_alarms):
                with self.guard.around("restores alarms after a restart"):
                    self.board.restore(alarm)
        if keep_incidents:
            with self.guard.around(INCIDENTS), suppress(SmartseatError):
                self.incidents.restore(store.read(unfinished_incidents))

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

    def recover(self, copies: Collection[Incident]) -> None:
        """Takes up those of the open incidents, kept elsewhere too, that the database has lost."""
        for copy in copies:
            stored = None
            with suppress(SmartseatError):
                stored = self._store.read(partial(find_incident, copy.id))
            if self.incidents.get(copy.id) or (stored and not stored.is_open):
                continue
            log.warning("The database has lost incident %s. It goes on from its copy.", copy.id)
            with self.guard.around(INCIDENTS):
                self._store.write(partial(save_alarm, self.board.get(copy.id) or copy.alarm))
                self._save_incident(copy)
                self.incidents.restore([copy])

    def start(self) -> None:
        for pager in self.pagers:
            pager.courier.start()
        for poller in self.pollers:
            poller.thread.start()

    def soon(self, action: Callable[..., object], *arguments: object) -> Future[None]:
        """Queues a call for the next `tick`, which is how other threads reach the board.

        Once the future is done, the caller's writes to the store come after that tick's.
        """
        done: Future[None] = Future()
        self._queued_calls.put((partial(action, *arguments), done))
        return done

    def tick(self) -> None:
        """Saves and pushes what has changed or fallen due. Call it a few times a second."""
        with self._store.together():
            while not self._queued_calls.empty():
                action, done = self._queued_calls.get()
                with self.guard.around("takes answers and button presses"):
                    action()
                done.set_result(None)
            self._pass_on_changes()
            if self._fresh_starts != self._store.fresh_starts:
                self._fresh_starts = self._store.fresh_starts
                for alarm in self.board.standing:
                    self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
                self.incidents.save_all()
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

    def attribute(
        self, alarm_ids: Collection[str], name: str | None, person_id: str | None
    ) -> None:
        self.board.attribute(alarm_ids, name, person_id)
        self.incidents.attribute(alarm_ids, name, person_id)

    def forget(self, person_id: str) -> None:
        self.board.forget(person_id)
        theirs = [i.id for i in self.incidents.open if i.person_id == person_id]
        self.incidents.attribute(theirs, None, None)
        for pager in self.pagers:
            pager.courier.forget(person_id)

    def close(self) -> None:
        for pager in self.pagers:
            pager.courier.close()
        for poller in self.pollers:
            poller.thread.close()

    def _save_incident(self, incident: Incident) -> None:
        self._store.write(partial(save_incident, incident), Urgency.SYNCED)

    def _take_answer(self, code: str, by: str) -> None:
        if alarm_id := self._codes.alarm_id(code):
            self.board.acknowledge(alarm_id, by)

    def _escalate_past_the_unreachable(self) -> set[str]:
        """Escalates an urgent alarm at once if any contact at its level cannot be reached, and a
        technical one if none can. Returns the ids of those alarms.
        """
        escalated_early = set()
        for alarm in self.board.standing:
            if not alarm.needs_answer or alarm.priority == "low":
                continue
            at_level = [
                p for p in self.pagers if p.covers(alarm) and p.contact.level == alarm.level
            ]
            faults = [pager.fault for pager in at_level]
            if any(faults) and (alarm.priority != "technical" or all(faults)):
                self.board.escalate_now(alarm.id)
                escalated_early.add(alarm.id)
        return escalated_early

    def _recipients(self, alarm: Alarm) -> list[Pager]:
        fallbacks = self._fallbacks.get(alarm.id, [])
        return [pager for pager in self.pagers if pager.covers(alarm) or pager in fallbacks]

    def _find_fallbacks(self, alarm: Alarm) -> None:
        """Somebody must hear of a broken contact, even if they asked for urgent alarms only."""
        reachable = [pager for pager in self.pagers if not pager.fault]
        if reachable and not any(pager.contact.takes(alarm.priority) for pager in reachable):
            level = min(pager.contact.level for pager in reachable)
            self._fallbacks[alarm.id] = [p for p in reachable if p.contact.level == level]

    def _pass_on_changes(self) -> None:
        """Each step is guarded on its own, so that no failure in another can lose a page."""
        with self.guard.around(INCIDENTS):
            self.incidents.page_overdue()
        escalated_early = self._escalate_past_the_unreachable()
        for change in self.board.take_changes():
            if self._keep_incidents:
                with self.guard.around(INCIDENTS):
                    self.incidents.follow(change)
            self._pass_on(change, change.alarm.id in escalated_early)
        with self.guard.around(INCIDENTS):
            for change in self.incidents.take_changes():
                self._pass_on(change, escalated_early=False)
            self.incidents.drop_finished()

    def _pass_on(self, change: Change, escalated_early: bool) -> None:
        what, alarm = change
        if what != "updated":
            log.info("Alarm %s %s: %s (%s)", alarm.id, what, alarm.title, alarm.priority)
        if alarm.kind == CONTACT_FAULT and alarm.level and alarm.needs_answer:
            self._find_fallbacks(alarm)
        with self.guard.around("saves alarms"):
            self._save(change)
        with self.guard.around("publishes alarms"):
            self._on_change(change)
        if self._is_worth_pushing(change):
            self._push(change, escalated_early)
        if not alarm.needs_answer:
            self._codes.retire(alarm.id)
            self._fallbacks.pop(alarm.id, None)

    def _save(self, change: Change) -> None:
        what, alarm = change
        if what != "repeated":
            self._store.write(partial(save_alarm, alarm), Urgency.SYNCED)
        if what != "updated":
            incident = self.incidents.get(alarm.id)
            by = {
                "acknowledged": alarm.acknowledged_by,
                "responding": incident.responder if incident else None,
                "closed": incident.closed_by if incident else None,
            }
            to = [pager.name for pager in self._recipients(alarm) if alarm.needs_answer]
            step = Step(time=self._clock.now(), what=what, by=by.get(what), to=to)
            self._store.write(partial(add_step, alarm.id, step))

    def _push(self, change: Change, escalated_early: bool) -> None:
        what, alarm = change
        recipients = self._recipients(alarm)
        missing = [p.name for p in recipients if p.fault and alarm.kind != CONTACT_FAULT]
        standing, incident = self.board.standing, self.incidents.get(alarm.id)
        for pager in recipients:
            had_it = what == "paged" and pager.contact.level < alarm.level
            if had_it and escalated_early:
                continue  # the usual wait has not passed, so a repeat is not due
            with self.guard.around(f"pages {pager.name}"):
                others = [name for name in missing if name != pager.name]
                page = alarm_page(alarm, had_it or what == "repeated", standing, others, incident)
                code = self._codes.of(alarm) if alarm.needs_answer else None
                pager.post(replace(page, link=self._link, answer_code=code), alarm.person_id)

    def _is_worth_pushing(self, change: Change) -> bool:
        what, alarm = change
        if (incident := self.incidents.get(alarm.id)) and not incident.is_open:
            return what == "closed"
        if what == "cleared":  # after an acknowledgement, the contacts have already stood down
            return alarm.acknowledged_at is None and alarm.priority != "low"
        if what == "acknowledged":
            return alarm.priority != "low"
        return what != "updated"
