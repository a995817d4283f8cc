"""Blocks of samples in, readings and events out. Pure, causal, and blind to block size."""

import math
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy

import msgspec

from edge.judgement import Judgement, Limits, State
from edge.learnt import Learnt
from edge.reading import EXPLAINED_FIELDS, Event, Reading, Reason
from edge.settings import Settings
from edge.signals.blocks import Block
from edge.signals.history import History
from edge.signals.vibration import Vibration, fast_channels
from edge.sitting.activity import Activity
from edge.sitting.departure import Departure
from edge.sitting.exit import Cause
from edge.sitting.fall import FallWarning, FallWatch
from edge.sitting.identity import Identity
from edge.sitting.pads import PadLoads
from edge.sitting.position import BodyPosition, PositionMemory
from edge.sitting.posture import PostureWatch
from edge.sitting.presence import Presence
from edge.sitting.tilt import Tilt
from edge.sitting.trace import Trace
from edge.stage import FAULT_LASTS_S, TICKS_PER_S, Slot
from edge.vitals.breathing import Breathing, BreathingMemory
from edge.vitals.contact import BodyContact
from edge.vitals.heart import HeartRate
from edge.vitals.heart.beating import Heartbeat, HeartbeatMemory
from edge.vitals.movement import Movement
from edge.vitals.oxygen import Oxygen
from edge.vitals.pressure import BloodPressure
from edge.vitals.rhythm import Rhythm

# Holds a heartbeat even at 20 a minute.
FRAME_S = 3.0

Output = Reading | Event


class Sitting(msgspec.Struct, frozen=True):
    """What has been learnt of the sitter, and cannot be learnt again once they are in trouble."""

    channels: tuple[str, ...]
    judgement: State
    warning: FallWarning | None
    position: PositionMemory | None
    breathing: BreathingMemory | None
    heartbeat: HeartbeatMemory | None
    doubted_exit: Cause | None = None


class Monitor:
    """Steps each stage on a fixed grid of sample time, and reports at every `every_s`."""

    def __init__(
        self, channels: Iterable[str], settings: Settings, learnt: Learnt, every_s: float = 1.0
    ) -> None:
        self._history = history = History(channels)
        self._pads = pads = PadLoads(history)
        trace, contact = Trace(pads.fitted), BodyContact(history, pads)
        vibration = Vibration(history, fast_channels(history), FRAME_S)
        presence = Presence(history, pads, settings.presence)
        movement = Movement(history, pads, settings.movement)
        activity = Activity(vibration, trace, settings.movement)
        self._position = position = BodyPosition(pads, trace, activity, settings.fall)
        self._breathing = Breathing(history, movement, contact, settings.breathing)
        self._fall = fall = FallWatch(history, pads, activity, settings.fall)
        self._departure = Departure(history, presence, activity, position, fall, settings.fall)
        self._heartbeat = Heartbeat(vibration, contact)
        self.posture = PostureWatch(pads, settings.posture, learnt)
        self.identity = Identity(history, pads, settings.identity, learnt)
        self.rhythm = Rhythm(history, settings.rhythm)
        self.pressure = BloodPressure(history, settings.pressure, learnt)
        limits = Limits(settings.alarms.rules(), settings.alarms.no_breathing.delay_s is not None)
        self.judgement = Judgement(
            settings.judgement, limits, fall, self._departure, self._breathing.has_input
        )
        slots = [
            Slot("presence", presence, "occupied seated_s weight_kg"),
            Slot(
                "tilt", Tilt(history, settings.tilt), "pitch_deg roll_deg yaw_deg turn turn_degree"
            ),
            Slot("posture", self.posture, "posture posture_confidence lean lean_degree"),
            Slot("identity", self.identity, "person person_id person_confidence"),
            Slot("movement", movement, "moving"),
            Slot("activity", activity, "voluntary_movement"),
            Slot("position", position, "position"),
            Slot("breathing", self._breathing, "respiration_bpm breathing_pause_s breathing"),
            Slot("fall warning", fall, ""),
            Slot("departure", self._departure, ""),
            Slot("heart rate", HeartRate(history, settings.heart), "heart_bpm heart_source"),
            Slot("heartbeat", self._heartbeat, "heartbeat"),
            Slot("rhythm", self.rhythm, "af rhythm premature_beats rmssd_ms sdnn_ms"),
            Slot("oxygen", Oxygen(history, settings.oxygen), "spo2_pct"),
            Slot("blood pressure", self.pressure, "transit_ms systolic_mmhg diastolic_mmhg"),
            Slot("judgement", self.judgement, "condition"),
        ]
        self._slots = [slot for slot in slots if slot.stage.has_input]
        self._stride = math.gcd(*(slot.period_ticks for slot in self._slots)) or TICKS_PER_S
        # The daemon must outlive a stage that raises. A command that works on files need not.
        self.contains_faults = False
        # Hears each event and a reading each second, whatever `every_s`, and may add events.
        self.listener: Callable[[Output], list[Event]] | None = None
        self._resuming: Sitting | None = None
        self._current = Reading(occupied=None if presence.has_input else True)
        self._every_s = every_s
        self._tick: int | None = None
        self._first_tick = 0
        self._report_number = 0
        self._reported_s = self._until_s = -math.inf

    def feed(self, block: Block) -> list[Output]:
        self._history.append(block)
        self._until_s = block.until_s
        if self._tick is None:
            self._tick = self._start(block)
        outputs: list[Output] = []
        while True:
            tick_s = self._tick / TICKS_PER_S
            report_s = round(self._report_number * self._every_s, 6)
            if min(tick_s, report_s) > block.until_s:
                return outputs
            if tick_s <= report_s:
                self._step(self._tick, outputs)
                self._tick += self._stride - self._tick % self._stride
            else:
                outputs.append(self._report(report_s))
                self._report_number += 1

    def finish(self) -> list[Output]:
        """The reading at the end of the stream, unless one has just been given for that time."""
        return [self._report(self._until_s)] if self._until_s > self._reported_s else []

    def run(self, blocks: Iterable[Block]) -> Iterator[Output]:
        for block in blocks:
            yield from self.feed(block)
        yield from self.finish()

    @property
    def failing_stages(self) -> list[str]:
        return [s.name for s in self._slots if self._current.t - s.failed_s < FAULT_LASTS_S]

    @property
    def baselines_learnt(self) -> tuple[bool, bool]:
        """Whether it could tell if the breathing stopped, and if the heartbeat did."""
        return self._breathing.has_baseline, self._heartbeat.has_baseline

    def remember(self) -> Sitting | None:
        """For `resume` after a restart. None if the chair is empty."""
        if self._resuming or self.judgement.state.condition == "empty":
            return self._resuming
        return Sitting(
            self._history.channels,
            deepcopy(self.judgement.state),
            deepcopy(self._fall.warning),
            self._position.remember(),
            self._breathing.remember(),
            self._heartbeat.remember(),
            self._departure.doubted,
        )

    def resume(self, sitting: Sitting) -> None:
        """Call before the first block. It is taken up once it is known who is in the chair."""
        if sitting.channels != self._history.channels:  # what was learnt is by channel
            sitting = msgspec.structs.replace(sitting, breathing=None, heartbeat=None)
        self._resuming = msgspec.structs.replace(sitting, channels=self._history.channels)

    def _start(self, block: Block) -> int:
        first_s = block.first_s
        self._first_tick = math.ceil(round(first_s * TICKS_PER_S, 6))
        self._report_number = math.floor(round(first_s / self._every_s, 6)) + 1
        return self._first_tick

    def _step(self, tick: int, outputs: list[Output]) -> None:
        current = self._current
        current.t = self._history.now_s = tick / TICKS_PER_S
        was_occupied = current.occupied
        events: list[Event] = []
        for slot in self._slots:
            due = tick % slot.period_ticks == 0 or tick == self._first_tick
            if due or current.occupied != was_occupied:
                events += (slot.step_safely if self.contains_faults else slot.stage.step)(current)
        if self._resuming and current.occupied is not None:
            events += self._restore(self._resuming)
        for event in events:
            outputs += [event, *self.listener(event)] if self.listener else [event]
        if self.listener and tick % TICKS_PER_S == 0:
            outputs += self.listener(self._reading(current.t))

    def _restore(self, sitting: Sitting) -> list[Event]:
        self._resuming, current = None, self._current
        if not current.occupied:
            # Nobody saw them go, so somebody who was in trouble is taken to have fallen.
            in_trouble = sitting.judgement.concern or sitting.judgement.condition == "not_breathing"
            cause = sitting.doubted_exit or "left_while_slumped"
            return self._departure.settle(current, cause) if in_trouble else []
        self.judgement.restore(sitting.judgement, current)
        self._fall.warning = sitting.warning
        current.slumped = sitting.warning is not None
        if sitting.position:
            self._position.restore(sitting.position)
        if sitting.breathing:
            self._breathing.restore(sitting.breathing)
        if sitting.heartbeat:
            self._heartbeat.restore(sitting.heartbeat)
        return []

    def _report(self, t: float) -> Reading:
        self._reported_s = t
        return self._reading(t)

    def _reading(self, t: float) -> Reading:
        current = self._current
        reasons = {
            field: current.reasons.get(field, Reason.NO_SENSOR)
            for field in EXPLAINED_FIELDS
            if getattr(current, field) is None
        }
        return msgspec.structs.replace(current, t=t, pads=self._pads.by_name(), reasons=reasons)
