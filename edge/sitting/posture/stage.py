"""The monitor's stage for posture.

It classifies the pads' loads twice a second, with the taught model if there is one, and smooths the
probabilities over time so that a passing movement does not change the posture.
"""

import math
from collections.abc import Iterable
from concurrent.futures import Future

import numpy as np

from drivers.channels import PADS
from edge.learnt import Learnt
from edge.learnt.postures import TaughtPostures
from edge.reading import POSTURES, Degree, Event, Posture, Reading, Reason
from edge.settings.posture import PostureSettings
from edge.signals.blocks import Floats
from edge.sitting.pads import PadLoads
from edge.sitting.posture.default import default_probabilities
from edge.sitting.posture.taught import TaughtModel
from edge.sitting.posture.teaching import PostureCapture
from edge.sitting.posture.zones import has_both_sides, lean_degree, zones_of
from edge.stage import TICKS_PER_S

_CLASSIFY_EVERY_TICKS = 5


class PostureWatch:
    period_s = 0.1  # as often as tilt, whose lean it overrules

    def __init__(self, pads: PadLoads, settings: PostureSettings, learnt: Learnt) -> None:
        self._pads = pads
        self._settings = settings
        self._learnt = learnt
        self.has_input = has_both_sides(pads.fitted)
        every_s = _CLASSIFY_EVERY_TICKS / TICKS_PER_S
        self._kept = math.exp(-every_s / settings.smoothing_s) if settings.smoothing_s else 0.0
        self._probabilities: Floats | None = None
        self._degree: Degree | None = None
        self._taught: TaughtPostures | None = None
        self._model: TaughtModel | None = None
        self._capture: PostureCapture | None = None

    def teach(self, posture: Posture) -> Future[TaughtPostures]:
        """Take the sitter to be in `posture` for the next seconds of steps.

        The result is what was taught before with this posture added: the caller saves it and
        puts it in `Learnt.postures`. A refusal is a SmartseatError in the future.
        """
        if self._capture:
            self._capture.fail("Another posture was started before this one was finished.")
        self._capture = capture = PostureCapture(posture, self._pads, self._settings.teach_s)
        if not self.has_input:
            capture.fail("Postures need a left and a right pad in one row. Check the wiring.")
        return capture.outcome

    def step(self, reading: Reading) -> Iterable[Event]:
        if self._capture and not self._capture.outcome.done():
            self._capture.step(reading, self._learnt.postures)
        if reason := reading.why_nobody():
            self._withhold(reading, reason)
        elif reading.posture is None or round(reading.t * TICKS_PER_S) % _CLASSIFY_EVERY_TICKS == 0:
            self._classify(reading)
        self._report_lean(reading)
        return ()

    def _classify(self, reading: Reading) -> None:
        loads = self._pads.loads
        if not has_both_sides(PADS[index] for index in np.flatnonzero(np.isfinite(loads)).tolist()):
            self._withhold(reading, Reason.SENSOR_FAULT)
            return
        zones = zones_of(loads)
        model = self._taught_model()
        probabilities = model.probabilities(loads) if model else default_probabilities(zones)
        if self._probabilities is not None:
            probabilities = probabilities + self._kept * (self._probabilities - probabilities)
        self._probabilities = probabilities
        best = int(probabilities.argmax())
        reading.posture = POSTURES[best]
        reading.posture_confidence = round(float(probabilities[best]), 2)
        self._degree = lean_degree(POSTURES[best], zones, self._settings)

    def _taught_model(self) -> TaughtModel | None:
        if (taught := self._learnt.postures) is not self._taught:
            self._taught = taught
            self._model = TaughtModel(taught) if taught.applies_to(self._pads.fitted) else None
        return self._model

    def _withhold(self, reading: Reading, reason: Reason) -> None:
        reading.withhold(reason, "posture")
        reading.posture_confidence = self._probabilities = self._degree = None

    def _report_lean(self, reading: Reading) -> None:
        """The pads' lean comes first. The IMU can add one that they miss, or make it marked."""
        if reading.pitch_deg is None:
            reading.lean = reading.lean_degree = None
        if self._degree and (reading.lean, reading.lean_degree) != (reading.posture, "marked"):
            reading.lean, reading.lean_degree = reading.posture, self._degree
