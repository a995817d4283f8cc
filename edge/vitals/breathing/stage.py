"""The monitor's breathing stage: gives a rate, or a pause, or the reason for neither."""

import math
from collections.abc import Iterable, Iterator

import msgspec

from drivers.channels import ACCEL, PADS, is_vibration
from edge.reading import Event, Reading, Reason
from edge.settings.breathing import BreathingSettings
from edge.signals.blocks import Floats
from edge.signals.history import History
from edge.vitals.breathing.adaptive import FASTEST_BPM, SLOWEST_BPM, Estimate, estimate_breathing
from edge.vitals.breathing.baseline import CLEAR_QUALITY, BaselineMemory, Baselines
from edge.vitals.breathing.extremes import Extremes
from edge.vitals.breathing.grid import RATE_HZ, UPDATE_S, WINDOW_S, Grid
from edge.vitals.breathing.pause import PauseWatch, Phase
from edge.vitals.breathing.textbook import plain_count, two_pass_count
from edge.vitals.breathing.trace import Trace, trace_of_breaths, trace_of_pause
from edge.vitals.breathing.window import Window, make_window
from edge.vitals.contact import BodyContact
from edge.vitals.movement import Movement

SHORTEST_WINDOW_S = 20
# Movement this recent is taken to be why there is no rate.
BLAME_MOVEMENT_S = 15
# A rate that agrees with a clear one just before it needs only this share of the least quality.
EXPECTED_RELIEF = 0.7
# A slower rate may be gasps, and is no proof of breathing.
SLOWEST_SURE_BPM = 5.5
# The estimator can take gasps for twice their rate.
GASPING_UNDER_BPM = 9.0


class BreathingMemory(msgspec.Struct, frozen=True):
    baseline: BaselineMemory
    pause_s: float


class Breathing:
    period_s = float(UPDATE_S)

    def __init__(
        self,
        history: History,
        movement: Movement,
        contact: BodyContact,
        settings: BreathingSettings,
    ) -> None:
        self._history = history
        self._contact = contact
        self._movement = movement
        self._settings = settings
        self._channels = (*filter(is_vibration, history.channels), *history.fitted(PADS + ACCEL))
        self.has_input = bool(self._channels)
        self._sitting: _Sitting | None = None

    def step(self, reading: Reading) -> Iterable[Event]:
        reading.respiration_quality = reading.breathing_pause_s = reading.breathing = None
        reading.breath_times, reading.breathing_trace = [], []
        if reason := reading.why_nobody():
            # The baseline outlasts a fault in the pads, or an arrest during one would go unseen.
            if reading.occupied is False:
                self._sitting = None
            reading.withhold(reason, "respiration_bpm")
            return ()
        if self._sitting is None:
            grid = Grid(self._history, self._channels)
            self._sitting = _Sitting(reading.t, grid, self._movement, self._contact, self._settings)
        return self._sitting.step(reading)

    @property
    def has_baseline(self) -> bool:
        return bool(self._sitting and self._sitting.baselines.current)

    def remember(self) -> BreathingMemory | None:
        if self._sitting is None or (baseline := self._sitting.baselines.remember()) is None:
            return None
        return BreathingMemory(baseline, self._sitting.pause.length_s)

    def restore(self, memory: BreathingMemory) -> None:
        if self._sitting:
            self._sitting.baselines.restore(memory.baseline)
            if memory.pause_s >= self._settings.pause_after_s:
                self._sitting.pause.resume(memory.pause_s)


class _Sitting:
    """All that is remembered, none of which may pass to the next sitter."""

    def __init__(
        self,
        start_s: float,
        grid: Grid,
        movement: Movement,
        contact: BodyContact,
        settings: BreathingSettings,
    ) -> None:
        self._grid = grid
        self._movement = movement
        self._settings = settings
        self.baselines = Baselines(grid, movement, contact)
        self.pause = PauseWatch(grid, movement, self.baselines, settings)
        self._extremes = Extremes(grid, movement, self.baselines)
        self._trace = Trace()
        self._start_s = start_s
        self._clear_s, self._clear_bpm = -math.inf, 0.0
        self._announced = False

    def step(self, reading: Reading) -> list[Event]:
        self._grid.update(self._movement.stop_band)
        self._extremes.update()
        pause = self.pause
        resumed = pause.update()
        window, estimate = self._estimate()
        if pause.phase >= Phase.PAUSED and estimate and pause.overrule(estimate, reading.heartbeat):
            resumed = True
            window, estimate = self._estimate()
        in_trouble = pause.phase >= Phase.PAUSED or reading.heartbeat is False
        if panting_bpm := self._extremes.panting_bpm(reading.heart_bpm, in_trouble):
            resumed = True
            pause.dismiss()
            reading.respiration_bpm, reading.breathing = round(panting_bpm, 1), True
        else:
            self._report(reading, window, estimate)
        return list(self._events(reading, resumed))

    def _estimate(self) -> tuple[Window | None, Estimate | None]:
        window = self._window()
        estimate = window and estimate_breathing(window)
        return window, None if estimate and self.baselines.disowns(estimate) else estimate

    def _report(self, reading: Reading, window: Window | None, estimate: Estimate | None) -> None:
        pause = self.pause
        if pause.phase < Phase.PAUSED or pause.carriers_dead:
            self._report_rate(reading, window, estimate)
        elif pause.is_doubtful:
            reading.withhold(Reason.POOR_SIGNAL, "respiration_bpm")
        else:
            self._report_pause(reading)
        rate_bpm = reading.respiration_bpm
        if (rate_bpm or 0) < GASPING_UNDER_BPM and (breath_s := self._extremes.sparse_breath_s()):
            if reading.heartbeat:
                pause.count_from(breath_s)
            reading.withhold(Reason.TOO_SLOW, "respiration_bpm")
            reading.breathing = False
        elif rate_bpm and rate_bpm >= SLOWEST_SURE_BPM and pause.phase is Phase.BREATHING:
            # Noise gives a rate now and then, but never a clear one.
            clear = self._grid.end_s - self._clear_s <= WINDOW_S
            reading.breathing = True if clear and estimate and estimate.goes_on else None

    @property
    def _breathing_since_s(self) -> float:
        return max(self._start_s, self.pause.ended_s)

    def _window(self) -> Window | None:
        """During a pause it holds the pause alone, to be searched for a fainter rhythm."""
        grid = self._grid
        if self.pause.phase >= Phase.PAUSED:
            count = grid.count_since(self.pause.onset_s)
        elif (count := grid.count_since(self._breathing_since_s)) < SHORTEST_WINDOW_S * RATE_HZ:
            return None
        spoilt, used = self._movement.shifted(grid.times[-count:]), grid.swinging
        return make_window(grid.rows[used, -count:], grid.sample_rates_hz[used], spoilt)

    def _report_pause(self, reading: Reading) -> None:
        reading.withhold(Reason.BREATHING_PAUSE, "respiration_bpm")
        reading.breathing = False
        reading.breathing_pause_s = round(self.pause.length_s, 1)
        reading.breathing_trace = trace_of_pause(self.pause.wave)

    def _report_rate(
        self, reading: Reading, window: Window | None, estimate: Estimate | None
    ) -> None:
        count = None
        if window and estimate and (reading.heartbeat is not False or self._is_undimmed(estimate)):
            reading.respiration_quality = round(estimate.quality, 2)
            if self._is_credible(estimate) and not self._movement.shifted(self._grid.times[-1:])[0]:
                estimate = self._trace.oriented(estimate, self._grid.end_s)
                alive = self.pause.phase is Phase.BREATHING and reading.heartbeat is not False
                if alive and estimate.goes_on:
                    self.baselines.learn(estimate)
                count = self._count(window, estimate)
        if not (estimate and count and SLOWEST_BPM <= count[0] <= FASTEST_BPM):
            reading.withhold(self._why_no_rate(), "respiration_bpm")
            return
        rate_bpm, breaths = count
        times = self._grid.end_s + (breaths - (len(estimate.wave) - 1)) / RATE_HZ
        reading.respiration_bpm = round(rate_bpm, 1)
        reading.breath_times = times.round(2).tolist()
        reading.breathing_trace = trace_of_breaths(estimate.wave)

    def _is_undimmed(self, estimate: Estimate) -> bool:
        """With no heartbeat, neither the last breaths in the window nor a hum may give a rate."""
        if not estimate.goes_on or (baseline := self.baselines.current) is None:
            return estimate.goes_on
        return baseline.could_be_breathing(self._grid.rows, estimate, no_heartbeat=True)

    def _is_credible(self, estimate: Estimate) -> bool:
        now_s = self._grid.end_s
        if estimate.quality >= CLEAR_QUALITY:
            self._clear_s, self._clear_bpm = now_s, estimate.rate_bpm
        elif self.pause.carriers_dead:
            return False
        expected = now_s - self._clear_s <= WINDOW_S and estimate.is_near(self._clear_bpm)
        return estimate.quality >= self._settings.min_quality * (EXPECTED_RELIEF if expected else 1)

    def _count(self, window: Window, estimate: Estimate) -> tuple[float, Floats] | None:
        if self._settings.method == "autocorrelation":
            return plain_count(window)
        if self._settings.method == "two_pass":
            return two_pass_count(self._grid, estimate.wave)
        return estimate.rate_bpm, estimate.peaks

    def _why_no_rate(self) -> Reason:
        grid = self._grid
        elapsed_s = grid.end_s - self._breathing_since_s
        if elapsed_s < SHORTEST_WINDOW_S:
            return Reason.SETTLING
        if self.pause.carriers_dead or not grid.alive.any():
            return Reason.SENSOR_FAULT
        if self._movement.moved(grid.times[-BLAME_MOVEMENT_S * RATE_HZ :]).any():
            return Reason.MOVING
        return Reason.POOR_SIGNAL

    def _events(self, reading: Reading, resumed: bool) -> Iterator[Event]:
        if not self._announced:
            if reading.breathing_pause_s is not None:
                self._announced = True
                yield Event(reading.t, "breathing_paused", {"pause_s": reading.breathing_pause_s})
        elif self.pause.phase < Phase.PAUSED and (resumed or reading.respiration_bpm is not None):
            pause_s = round(max(self.pause.ended_s - self.pause.onset_s, 0.0), 1)
            self._announced = False
            yield Event(reading.t, "breathing_resumed", {"pause_s": pause_s})
