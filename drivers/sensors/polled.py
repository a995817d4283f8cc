"""The chips that have no FIFO, and so are polled at a fixed rate.

These are the capacitive pads on an MPR121, in picofarads, and the load cells on a NAU7802, in
counts.
"""

from drivers.channels import WEIGHT
from drivers.clock import Steps
from drivers.mpr121 import Mpr121
from drivers.nau7802 import Nau7802
from drivers.sensors.base import PADS_PHASE_S, Sensor
from drivers.wiring.chips import Mpr121Wiring, Nau7802Wiring

PAD_RATE_HZ = 10
MAX_REPEATS = 3  # a working chip can repeat a reading; after this many it is tested
BAD_READS_FOR_FAULT = 20

WEIGHT_POLL_HZ = 20  # twice the NAU7802's rate, so that no conversion is missed


class PadSensor(Sensor[Mpr121Wiring]):
    def _run(self) -> Steps[None]:
        wiring = self.wiring
        self._bad_reads = dict.fromkeys(wiring.channels, 0)
        with self._registers(wiring) as registers:
            chip = Mpr121(
                registers, len(wiring.pads), wiring.current_ua, wiring.charge_us, wiring.supply_v
            )
            yield from chip.start()
            while True:
                yield from self._read_until_frozen(chip)
                if not all(self._bad_reads.values()):  # the test needs a pad that is in range
                    yield from chip.prove_alive()

    def _read_until_frozen(self, chip: Mpr121) -> Steps[None]:
        pace = self._start_pace(PAD_RATE_HZ, PADS_PHASE_S)
        previous, repeats = None, 0
        while repeats < MAX_REPEATS:
            yield pace.wait_s()
            counts = chip.counts()
            repeats = repeats + 1 if counts == previous else 0
            previous = counts
            self._deliver(chip, counts)

    def _deliver(self, chip: Mpr121, counts: tuple[int, ...]) -> None:
        now_s = self._now()
        lost = []
        for pad, count in zip(self.wiring.pads, counts, strict=True):
            if not pad:
                continue
            if (picofarads := chip.picofarads(count)) is not None:
                self._context.deliver(pad, (now_s,), (picofarads,))
                self._bad_reads[pad] = 0
                continue
            self._bad_reads[pad] += 1
            if self._bad_reads[pad] >= BAD_READS_FOR_FAULT:
                cause = "unplugged" if count > 512 else "shorted"
                lost.append(f"{pad} (electrode {self.wiring.pads.index(pad)}, {cause}?)")
        self._input_fault = f"reads out of range on {', '.join(lost)}" if lost else None
        self._note_new_data(now_s)


class WeightSensor(Sensor[Nau7802Wiring]):
    def _run(self) -> Steps[None]:
        with self._registers(self.wiring) as registers:
            chip = Nau7802(registers)
            yield from chip.start()
            previous = None
            pace = self._start_pace(WEIGHT_POLL_HZ)
            while True:
                yield pace.wait_s()
                counts, now_s = chip.counts(), self._now()
                # Noise changes every 24-bit conversion, so a repeat is the same one read twice.
                if counts is None or counts == previous:
                    self._note_no_new_data(now_s)
                    continue
                if previous is not None:
                    self._context.deliver(WEIGHT, (now_s,), (counts,))
                    self._note_new_data(now_s)
                previous = counts
