"""Runs the chip drivers: keeps each chip going, and delivers its readings as named channels."""

from typing import Any

from drivers.sensors.analogue import AnalogueSensor
from drivers.sensors.base import Context, Sensor
from drivers.sensors.fifo import ImuSensor, LightSensor
from drivers.sensors.finger import FingerSensor
from drivers.sensors.gain import GainPot
from drivers.sensors.polled import PadSensor, WeightSensor
from drivers.wiring.chips import ChipWiring, Mcp3208Wiring, Mcp4251Wiring

_SENSORS: dict[str, type[Sensor[Any]]] = {
    "mpr121": PadSensor,
    "nau7802": WeightSensor,
    "mpu6050": ImuSensor,
    "lsm6dsox": ImuSensor,
    "max30102": LightSensor,
    "r503": FingerSensor,
}


def make_sensors(chips: tuple[ChipWiring, ...], context: Context) -> list[Sensor[Any]]:
    pots = {chip.name: GainPot(chip, context) for chip in chips if isinstance(chip, Mcp4251Wiring)}

    def make(chip: ChipWiring) -> Sensor[Any]:
        if isinstance(chip, Mcp3208Wiring):
            return AnalogueSensor(chip, context, pots)
        return pots.get(chip.name) or _SENSORS[chip.kind](chip, context)

    return [make(chip) for chip in chips]
