"""The daemon's main loop. Nothing in it waits for anything but the next block of samples.

Each part runs under a guard: if it raises, the rest carry on and a technical alarm names it.
"""

import math
import time
from contextlib import ExitStack

from drivers.panel import Panel
from edge import systemd
from edge.alarms.board import Change
from edge.alarms.centre import AlarmCentre
from edge.alarms.equipment import EquipmentRules
from edge.alarms.rules import Raiser
from edge.clock import Clock
from edge.messages.alarm_kinds import KINDS
from edge.messages.payloads import SourceKind, Standing
from edge.monitor import Monitor, Output
from edge.mqtt.home_assistant import announce_to_home_assistant
from edge.mqtt.link import Link
from edge.mqtt.publisher import Publisher
from edge.mqtt.topics import Topic
from edge.reading import Event, Reading, Reason
from edge.sampling.live import LiveChair
from edge.sampling.source import Source
from edge.service import clip_recorder, incident_copy
from edge.service.alarm_commands import AlarmCommands
from edge.service.chair_commands import ChairCommands
from edge.service.daily_review import DailyReview
from edge.service.dispatcher import CommandDispatcher
from edge.service.health import HealthCheck
from edge.service.incident_commands import IncidentCommands
from edge.service.people_commands import HistoryCommands, PeopleCommands
from edge.service.profiles import ProfileUpdater
from edge.service.sitter import SitterWatch
from edge.service.state import WATCHER, StateFolder
from edge.settings import Settings
from edge.signals.blocks import Block
from edge.store.recorder import Recorder
from edge.store.restart import prepare_restart
from edge.store.schema import DATABASE_NAME
from edge.store.writer import Store
from edge.threads import BackgroundWorker
from smartseat import SmartseatError

READ_S = 0.05
FIRST_CONNECTION_S = 2.0
DRAIN_S = 5.0
MAX_PUBLISHED_INCIDENTS = 100  # keeps `alarms` within what the app accepts

# The parts, named to follow "The part that".
SOURCE = "reads the sensors"
MONITOR = "measures the sitter"
RULES = "decides on the sitter's alarms"
ALARMS = "raises and pages alarms"
PROFILES = "learns about people"
HISTORY = "records the history"
PUBLISHER = "publishes to the app"
HEALTH = "checks the chair's health"
CLIPS = clip_recorder.PART


class Daemon:
    def __init__(
        self, settings: Settings, source: Source, kind: SourceKind, panel: Panel, clock: Clock
    ) -> None:
        self._settings = settings
        self._source = source
        self._kind = kind
        self._chair = source if isinstance(source, LiveChair) else None
        self._stopping = False

        seat = settings.seat
        self._link = Link(settings.mqtt, f"smartseat-{seat.id}", Topic.STATUS.of(seat.id))
        self._state = StateFolder(seat.state_dir)
        self._store = Store(seat.state_dir / DATABASE_NAME, clock, settings.store.batch_s)
        lapse_s = settings.incidents.lapse_s
        self._copy = incident_copy.IncidentCopy(seat.state_dir, lapse_s, clock)
        # A recent copy shows that the chair was not off for long, whatever the history's dates say.
        prepare_restart(self._store, math.inf if self._copy.found else lapse_s, clock.now())
        self._publisher = Publisher(self._link, seat.id, self._store, clock)
        self._monitor = Monitor(source.channels, settings, self._state.learnt)

        self._set_up_alarms(panel, clock)
        self._set_up_care(clock)
        self._set_up_commands(clock)
        announce_to_home_assistant(
            self._link, settings, source.channels, self._publisher.repeat_retained
        )

    def run(self) -> None:
        """Returns when `stop` is called or the source ends."""
        with ExitStack() as parts:
            for part in (self._store, self._link, self._publisher.courier, self._centre):
                parts.callback(part.close)
            parts.callback(self._drain)
            for writer in (self._copy, self._clips, self._worker, self._state, self._sitter):
                parts.callback(writer.close)
            parts.callback(self._health.heartbeat.close)
            parts.enter_context(self._guard.watching_threads())
            self._start()
            try:
                while not self._stopping:
                    self._step()
            except EOFError:
                for output in self._monitor.finish():
                    self._take(output)
            systemd.notify("STOPPING=1")

    def stop(self) -> None:
        """Safe in a signal handler."""
        self._stopping = True

    def _set_up_alarms(self, panel: Panel, clock: Clock) -> None:
        settings, state, store = self._settings, self._state, self._store
        self._centre = centre = AlarmCentre(settings, store, clock, self._on_alarm_change)
        centre.recover(self._copy.found)
        self._guard = centre.guard
        self._raiser = raiser = Raiser(centre.board, settings, lambda: state.limits, clock)
        self._sitter = SitterWatch(settings, self._monitor, centre, raiser, panel, clock)
        self._health = HealthCheck(
            settings, self._source, self._kind, store, state, self._publisher, centre, raiser, clock
        )
        self._software_rules = EquipmentRules(raiser, clock)
        for alarm in centre.board.standing:
            if alarm.kind not in KINDS:  # damaged on the disk, so no rule would ever end it
                centre.board.end(alarm.kind, alarm.subject)

    def _set_up_care(self, clock: Clock) -> None:
        state, store = self._state, self._store
        self._worker = worker = BackgroundWorker("saves profiles and reviews each day", self._guard)
        self._clips = clip_recorder.ClipRecorder(
            self._settings, self._source.channels, store, self._guard, clock
        )
        self._profiles = ProfileUpdater(
            self._monitor.identity, state, store, self._chair, worker, clock, self._forget
        )
        self._recorder = Recorder(store, clock, self._profiles.traits_json)
        self._review = DailyReview(
            self._settings, state, store, self._centre, self._raiser, worker, clock
        )

    def _set_up_commands(self, clock: Clock) -> None:
        state, store, centre, chair = self._state, self._store, self._centre, self._chair
        self._dispatcher = CommandDispatcher(self._publisher.reply)
        self._link.subscribe(Topic.COMMAND.of(self._settings.seat.id), self._dispatcher.receive)
        identity = self._monitor.identity
        self._closings = IncidentCommands(centre.incidents, self._clips, store, state, self._worker)
        for commands in (
            self._closings,
            AlarmCommands(centre, state, self._settings, clock),
            ChairCommands(self._monitor, state, chair, self._settings.pressure),
            HistoryCommands(self._recorder, store, clock),
            PeopleCommands(identity, self._recorder, centre, state, store, chair, clock),
        ):
            commands.register(self._dispatcher)

    def _start(self) -> None:
        self._closings.check()  # before anything is paged for an incident that has been closed
        self._announce()
        for part in (self._link, self._publisher.courier, self._centre, self._state):
            part.start()
        self._sitter.start()
        self._copy.thread.start()
        self._health.heartbeat.start()
        if self._kind != "chips":  # a fast replay could be over before the broker has connected
            self._link.tried.wait(FIRST_CONNECTION_S)
        systemd.notify("READY=1")

    def _step(self) -> None:
        around = self._guard.around
        if block := self._read():
            self._feed(block)
        with around("answers commands"):
            self._dispatcher.serve()
            self._closings.check()
        with around(PROFILES):
            self._profiles.check()
        with around("reviews each day"):
            self._review.check()
        with around(HEALTH):
            judging = self._sitter.is_judging and RULES not in self._guard.failing
            self._health.check(self._sitter.faults, judging)
        with around(CLIPS):
            self._clips.check()
        with around("reports faults"):  # not left to the health check, which may be what failed
            self._software_rules.check("software_fault", self._software_faults())
        self._announce()

    def _software_faults(self) -> dict[str, str | None]:
        workers = (self._worker, self._clips.worker)
        stuck = {worker.does: worker.fault for worker in workers if worker.fault}
        return {
            **self._guard.faults,
            **stuck,
            **self._sitter.software_faults,
            WATCHER: self._state.watcher.fault,
            incident_copy.PART: self._copy.thread.fault,
        }

    def _read(self) -> Block | None:
        try:
            return self._source.read(READ_S)
        except (EOFError, SmartseatError):  # the source has ended, or has said why it cannot go on
            raise
        except Exception as error:
            self._guard.note(SOURCE, error)
            time.sleep(READ_S)
            return None

    def _feed(self, block: Block) -> None:
        with self._guard.around(CLIPS):
            self._clips.on_block(block)
        with self._guard.around(MONITOR):
            for output in self._monitor.feed(block):
                self._take(output)
        # While either of these fails the watchdog goes unfed, so systemd restarts the daemon.
        if self._guard.failing.isdisjoint((MONITOR, ALARMS)):
            with self._guard.around(HEALTH):
                self._health.on_block(block)

    def _take(self, output: Output) -> None:
        # As one transaction, so that a crash cannot keep an event and lose the alarm it raised.
        with self._store.together():
            if isinstance(output, Reading):
                self._take_reading(output)
            else:
                self._take_event(output)
            self._announce()

    def _take_event(self, event: Event) -> None:
        around = self._guard.around
        with around(RULES):
            self._sitter.on_event(event)
        with around(PROFILES):
            self._profiles.on_event(event)
        message = self._recorder.stamp(event)
        with around(HISTORY):
            self._recorder.on_event(event, message)
        with around(CLIPS):
            self._clips.on_event(message)
        with around(PUBLISHER):
            self._publisher.event(message, self._sitter.who.id)
        if event.event == "fingerprint_matched":
            self._sitter.annunciator.unlock_for(self._settings.seat.unlock_s)

    def _take_reading(self, reading: Reading) -> None:
        if not self._source.calibrated:
            reading.reasons = {
                field: Reason.NOT_CALIBRATED if reason is Reason.SENSOR_FAULT else reason
                for field, reason in reading.reasons.items()
            }
        self._centre.incidents.on_sample_time(reading.t)
        for part, take in (
            (RULES, self._sitter.on_reading),
            (PROFILES, self._profiles.on_reading),
            (HISTORY, self._recorder.on_reading),
            (CLIPS, self._clips.on_reading),
            (HEALTH, self._health.on_reading),
            (PUBLISHER, self._publisher.reading),
        ):
            with self._guard.around(part):
                take(reading)

    def _on_alarm_change(self, change: Change) -> None:
        incident = self._centre.incidents.get(change.alarm.id)
        with self._guard.around(CLIPS):
            self._clips.on_change(change, is_incident=incident is not None)
        self._publisher.alarm_change(change, incident)

    def _announce(self) -> None:
        with self._guard.around(ALARMS):
            self._centre.tick()
        with self._guard.around(incident_copy.PART):
            self._copy.keep(self._centre.incidents.open)
        with self._guard.around("sounds the buzzer"):
            self._sitter.annunciator.show(self._centre.board)
        with self._guard.around(PUBLISHER):
            self._publisher.retain(Topic.ALARMS, self._standing())

    def _standing(self) -> Standing:
        board = self._centre.board
        alarms, pause = board.standing, board.pause
        return Standing(
            alarms=alarms,
            incidents=self._centre.incidents.open[:MAX_PUBLISHED_INCIDENTS],
            silenced=[alarm.id for alarm in alarms if board.is_silenced(alarm)],
            paused_until=pause.until if pause else None,
            paused_by=pause.by if pause else None,
            sounding=self._sitter.annunciator.sounding,
        )

    def _forget(self, person_id: str) -> None:
        self._sitter.forget(person_id)
        self._recorder.forget(person_id)
        self._centre.forget(person_id)
        self._publisher.courier.forget(person_id)
        self._clips.forget(person_id)

    def _drain(self) -> None:
        """Gives what can be delivered a moment to go. The rest waits on disk for the next run."""
        with self._guard.around(HISTORY):
            self._recorder.flush()
        couriers = [self._publisher.courier, *(pager.courier for pager in self._centre.pagers)]
        deadline_s = time.monotonic() + DRAIN_S
        while any(courier.busy for courier in couriers) and time.monotonic() < deadline_s:
            time.sleep(0.01)
