"""The commands that need the sensors: the calibration steps and a rhythm check."""

from dataclasses import dataclass

from edge.learnt.cuffs import Cuffs
from edge.learnt.postures import TaughtPostures
from edge.messages.commands import Calibrate, CheckRhythm
from edge.monitor import Monitor
from edge.sampling.live import LiveChair
from edge.service.dispatcher import CommandDispatcher, Done, Outcome, awaited
from edge.service.state import StateFolder
from edge.settings.pressure import PressureSettings
from smartseat import SmartseatError


@dataclass
class ChairCommands:
    monitor: Monitor
    state: StateFolder
    chair: LiveChair | None
    pressure: PressureSettings

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(Calibrate, self._calibrate)
        dispatcher.handle(CheckRhythm, self._check_rhythm)

    def _calibrate(self, command: Calibrate) -> Outcome:
        if command.step == "posture":
            return self._teach_posture(command)
        if command.step == "cuff":
            return self._take_cuff(command)
        if self.chair is None:
            raise SmartseatError("A recording cannot be calibrated. Do this at a running chair.")
        step = self.chair.calibrate(command.step, command.known_kg)
        return lambda: Done(awaited(step))

    def _teach_posture(self, command: Calibrate) -> Outcome:
        if command.posture is None:
            raise SmartseatError("Say which `posture` the sitter is about to take.")
        capture = self.monitor.posture.teach(command.posture)

        def finish() -> Done:
            taught = awaited(capture)
            self.state.change(TaughtPostures, lambda _: taught)
            if taught.missing:
                return Done(f"Learnt. Still to teach: {', '.join(taught.missing)}.")
            return Done("Learnt. The chair now goes by the five postures that it was taught.")

        return finish

    def _take_cuff(self, command: Calibrate) -> Outcome:
        if command.systolic_mmhg is None or command.diastolic_mmhg is None:
            raise SmartseatError("A cuff reading needs `systolic_mmhg` and `diastolic_mmhg`.")
        cuffs = self.monitor.pressure.cuff_reading(command.systolic_mmhg, command.diastolic_mmhg)

        def finish() -> Done:
            self.state.change(Cuffs, lambda _: cuffs)
            gap = f"{self.pressure.min_cuff_gap_mmhg:g} mmHg"
            return Done(f"Saved. A pressure is shown once two readings lie {gap} or more apart.")

        return finish

    def _check_rhythm(self, _: CheckRhythm) -> Done:
        self.monitor.rhythm.request()
        return Done("Checking. Keep a hand on the armrest, and sit still for about a minute.")
