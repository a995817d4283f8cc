"""A virtual chair: the chips of any wiring on their buses, measuring a simulated sitter."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from drivers.channels import ACCEL, GYRO, RAW_LIGHT, WEIGHT
from drivers.clock import Clock
from drivers.virtual.buses import VirtualBuses
from drivers.virtual.chair import (
    LOAD_PER_VIBRATION_UNIT,
    MAINS_HZ,
    PIEZO_VOLTS_PER_UNIT,
    SCALE_COUNTS_PER_KG,
    SCALE_EMPTY_COUNTS,
    STUCK_LOAD,
    STUCK_NOISE,
    UNPLUGGED_HISS,
    UNPLUGGED_HUM,
    pad_response,
)
from drivers.virtual.chips.base import Floats, I2cChip, SpiChip, VirtualChip
from drivers.virtual.chips.lsm6dsox import VirtualLsm6dsox
from drivers.virtual.chips.max30102 import VirtualMax30102
from drivers.virtual.chips.mcp3208 import VirtualMcp3208
from drivers.virtual.chips.mcp4251 import VirtualMcp4251
from drivers.virtual.chips.mpr121 import VirtualMpr121
from drivers.virtual.chips.mpu6050 import VirtualMpu6050
from drivers.virtual.chips.nau7802 import VirtualNau7802
from drivers.virtual.chips.r503 import VirtualR503
from drivers.virtual.simulation import CHANNELS, Simulation
from drivers.wiring import Wiring
from drivers.wiring import chips as wired

_STRAY_PF = 12.0
_BIAS = 0.497  # resistors never halve the supply exactly
_RAILS = (0.007, 0.993)


class VirtualRig:
    def __init__(self, wiring: Wiring, simulation: Simulation, clock: Clock) -> None:
        self.buses = VirtualBuses()
        self.chips: dict[str, VirtualChip] = {}
        self._simulation = simulation
        self._clock = clock
        self._units = wiring.pad_units
        self._pots: dict[str, VirtualMcp4251] = {}
        self._adcs: list[VirtualMcp3208] = []
        self._broken: set[str] = set()
        self._noise = np.random.default_rng(0)
        for chip in wiring.chips:
            self.chips[chip.name] = self._fit(chip)

    def fail_sensor(self, channel: str, broken: bool = True) -> None:
        """A broken pad is stuck high. A broken piezo is unplugged, and its amplifier hisses."""
        self._broken = self._broken | {channel} if broken else self._broken - {channel}
        for chip in self.chips.values():
            if isinstance(chip, VirtualMcp3208 | VirtualMpr121):
                chip.inputs_changed()

    def _fit(self, wiring: wired.ChipWiring) -> VirtualChip:
        if isinstance(wiring, wired.R503Wiring):
            reader = VirtualR503(self._clock, self._simulation.finger_at, wiring.baud)
            self.buses.serial_chips[wiring.port] = reader
            return reader
        if isinstance(wiring, wired.SpiChip):
            on_spi = self.buses.spi_chips[wiring.bus, wiring.chip_select] = self._spi_chip(wiring)
            return on_spi
        on_i2c = self._i2c_chip(wiring)
        self.buses.i2c_chips.setdefault(wiring.bus, {})[wiring.address] = on_i2c
        return on_i2c

    def _spi_chip(self, wiring: wired.SpiChip) -> SpiChip:
        if isinstance(wiring, wired.Mcp3208Wiring):
            adc = VirtualMcp3208(self._clock, partial(self._adc_inputs, wiring), wiring.fast_hz)
            self._adcs.append(adc)
            return adc
        pot = self._pots[wiring.name] = VirtualMcp4251(self._clock, self._gain_changed)
        return pot

    def _i2c_chip(self, wiring: wired.I2cChip) -> I2cChip:
        clock = self._clock
        if isinstance(wiring, wired.Mpr121Wiring):
            return VirtualMpr121(clock, partial(self._electrodes, wiring.pads), wiring.supply_v)
        if isinstance(wiring, wired.ImuWiring):
            imu = VirtualMpu6050 if isinstance(wiring, wired.Mpu6050Wiring) else VirtualLsm6dsox
            return imu(clock, partial(self._motion, wiring))
        if isinstance(wiring, wired.Max30102Wiring):
            light = partial(self._columns, RAW_LIGHT)
            return VirtualMax30102(clock, light, leds_swapped=wiring.swap_leds)
        return VirtualNau7802(clock, self._bridge)

    def _gain_changed(self) -> None:
        for adc in self._adcs:
            adc.inputs_changed()

    def _columns(self, channels: Sequence[str], t: Floats) -> Floats:
        return np.column_stack([self._simulation.sample(channel, t) for channel in channels])

    def _pad(self, pad: str, t: Floats, vibration: str | None = None) -> Floats:
        load = self._simulation.sample(pad, t)
        if vibration is not None:
            load = load + LOAD_PER_VIBRATION_UNIT * self._vibration(vibration, t)
        if pad in self._broken:
            load = self._noise.normal(STUCK_LOAD, STUCK_NOISE, len(t))
        empty, rise = pad_response(pad, self._units[pad])
        return empty + rise * np.maximum(load, -0.1)

    def _vibration(self, channel: str, t: Floats) -> Floats:
        if channel in self._broken:
            hum = UNPLUGGED_HUM * np.sin(2 * np.pi * MAINS_HZ * t)
            return self._noise.normal(hum, UNPLUGGED_HISS)
        return self._simulation.sample(channel if channel in CHANNELS else "vibration_seat", t)

    def _electrodes(self, pads: Sequence[str], t: Floats) -> Floats:
        picofarads = np.full((len(t), 12), _STRAY_PF)
        for electrode, pad in enumerate(pads):
            if pad:
                picofarads[:, electrode] = self._pad(pad, t)
        return picofarads

    def _bridge(self, t: Floats) -> Floats:
        counts = SCALE_COUNTS_PER_KG * self._simulation.sample(WEIGHT, t)
        return (SCALE_EMPTY_COUNTS + counts) / 128 / 2**24

    def _motion(self, wiring: wired.ImuWiring, t: Floats) -> Floats:
        chair_to_chip = np.zeros((3, 3))
        for chair_axis, (chip_axis, sign) in enumerate(wiring.mounting):
            chair_to_chip[chair_axis, chip_axis] = sign
        triples = (self._columns(names, t) for names in (ACCEL, GYRO))
        return np.hstack([np.einsum("ti,ij->tj", triple, chair_to_chip) for triple in triples])

    def _adc_inputs(self, adc: wired.Mcp3208Wiring, t: Floats) -> Floats:
        shares = np.zeros((len(t), 8))
        for source in adc.inputs:
            if source.sensor in wired.SELF_TESTS:
                shares[:, source.input] = _BIAS if source.sensor == "bias" else 0.25
                continue
            gain = source.gain
            if source.pot is not None:
                gain = 10 * 256 / max(self._pots[source.pot].memory[source.wiper], 1)
            offset = _BIAS if source.sensor == "piezo" else 0.0
            shares[:, source.input] = offset + gain * self._sensor_output(adc, source, t)
        return np.clip(shares, *_RAILS)

    def _sensor_output(self, adc: wired.Mcp3208Wiring, source: wired.AdcInput, t: Floats) -> Floats:
        """As a share of the reference voltage."""
        channel = source.channels[0]
        if source.sensor == "piezo":
            return PIEZO_VOLTS_PER_UNIT * self._vibration(channel, t) / adc.reference_v
        reading = self._pad(channel, t, source.vibration)
        if source.sensor == "force":
            return reading / (1000 + reading)
        if source.sensor == "discharge":
            return np.exp(-adc.discharge_us * 1e-6 / (adc.discharge_ohm * reading * 1e-12))
        return reading / 1000 / adc.reference_v
