"""Runs the pad and piezo checks on calibrated samples, and reports the faults.

A stuck pad's samples are dropped, since they would keep the chair occupied. An unresponsive piezo's
are passed on: its noise gives no reading anyway, and so a wrong verdict cannot hide an arrest.
"""

import logging

from drivers.wiring import Wiring
from drivers.wiring.chips import Mcp3208Wiring
from edge.sampling.cross_check.frames import Framer
from edge.sampling.cross_check.pads import PadCheck
from edge.sampling.cross_check.piezos import PiezoCheck, pad_over
from edge.signals.blocks import Block

log = logging.getLogger(__name__)

# Each fault reads as a sentence after "The" and its part's name.
PAD_PART, PIEZO_PART = "pressure sensor", "vibration sensor"
STUCK = "is stuck high at {}, so the chair does without it. Check its lead, and that it is dry."
DEAF = (
    "at {} did not feel the sitter's weight arrive, so it cannot feel breathing or a heartbeat."
    " Check that it is plugged in."
)


class CrossCheck:
    def __init__(self, wiring: Wiring) -> None:
        adcs = [chip for chip in wiring.chips if isinstance(chip, Mcp3208Wiring)]
        piezos = [i.channels[0] for adc in adcs for i in adc.inputs if i.sensor == "piezo"]
        self._piezos = {name: PiezoCheck(name, pad) for name in piezos if (pad := pad_over(name))}
        self._pads = PadCheck()
        self._framer = Framer(self._piezos)
        self.faults: dict[str, str] = {}

    def apply(self, block: Block) -> Block:
        """The block without the stuck pads, which are still checked in case they recover."""
        for frame in self._framer.feed(block):
            self._pads.take(frame)
            for piezo in self._piezos.values():
                piezo.take(frame)
            self._name_faults()
        if not self._pads.stuck:
            return block
        kept = {name: s for name, s in block.series.items() if name not in self._pads.stuck}
        return Block(block.until_s, kept)

    def forget_loads(self) -> None:
        """A new calibration changes the loads though nothing has moved."""
        self._pads.forget_frames()
        for piezo in self._piezos.values():
            piezo.forget_frames()

    def _name_faults(self) -> None:
        stuck = sorted(self._pads.stuck)
        deaf = [name for name, piezo in self._piezos.items() if piezo.is_deaf]
        faults = {
            part: words.format(", ".join(names))
            for part, words, names in ((PAD_PART, STUCK, stuck), (PIEZO_PART, DEAF, deaf))
            if names
        }
        for part in (PAD_PART, PIEZO_PART):
            if (fault := faults.get(part)) != self.faults.get(part):
                level = logging.WARNING if fault else logging.INFO
                log.log(level, "%s %s", part, fault or "works again")
        self.faults = faults
