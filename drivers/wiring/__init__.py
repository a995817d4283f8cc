"""Which chips a chair has, and which named channel each of their inputs is. Free of numpy."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta

from drivers import channels
from drivers.channels import PADS
from drivers.section import Section
from drivers.wiring.chips import (
    AdcInput,
    ChipWiring,
    Max30102Wiring,
    Mcp3208Wiring,
    Mcp4251Wiring,
    Mpr121Wiring,
    Mpu6050Wiring,
    Nau7802Wiring,
    R503Wiring,
)

# The reference chair with every optional part, as in config/reference.toml.
REFERENCE_CHIPS: tuple[ChipWiring, ...] = (
    Mpr121Wiring(name="cushion", address=0x5A, pads=channels.CUSHION_PADS),
    Mpr121Wiring(
        name="backrest",
        address=0x5B,
        pads=channels.LUMBAR_PADS + channels.CHEST_PADS + channels.SHOULDER_PADS,
    ),
    Mcp3208Wiring(
        name="adc",
        inputs=(
            AdcInput(0, "piezo", "vibration_seat", pot="gain_a", wiper=0),
            AdcInput(1, "piezo", "vibration_chest_left", pot="gain_a", wiper=1),
            AdcInput(2, "piezo", "vibration_chest_centre", pot="gain_b", wiper=0),
            AdcInput(3, "piezo", "vibration_chest_right", pot="gain_b", wiper=1),
            AdcInput(4, "piezo", "pulse_near", pot="gain_c", wiper=0),
            AdcInput(5, "piezo", "pulse_far", pot="gain_c", wiper=1),
            AdcInput(6, "bias"),
            AdcInput(7, "quarter"),
        ),
    ),
    Mcp4251Wiring(name="gain_a", chip_select=0),
    Mcp4251Wiring(name="gain_b", chip_select=1),
    Mcp4251Wiring(name="gain_c", chip_select=2),
    Nau7802Wiring(name="scale"),
    Mpu6050Wiring(name="imu"),
    Max30102Wiring(name="oximeter"),
    R503Wiring(name="fingerprint"),
)

Gpio = Annotated[int, Meta(ge=0, le=27)]
RESERVED_NAMES = ("sampler", "calibration", "panel")


def _refuse_repeats(complaint: str, things: Iterable[object]) -> None:
    for thing, count in Counter(things).items():
        if count > 1:
            raise ValueError(f"{complaint.format(thing)}. Change one of them")


class PanelWiring(Section, frozen=True):
    """BCM numbers. A part that is left out is not fitted."""

    buzzer: Gpio | None = None
    led: Gpio | None = None
    button: Gpio | None = None
    unlock: Gpio | None = None
    gpio_chip: Annotated[int, Meta(ge=0)] | None = None  # by default found by its label

    def __post_init__(self) -> None:
        _refuse_repeats("the panel uses GPIO {} twice", self.pins)

    @property
    def pins(self) -> list[int]:
        return [pin for pin in (self.buzzer, self.led, self.button, self.unlock) if pin is not None]


REFERENCE_PANEL = PanelWiring(buzzer=23, led=24, button=25)


class Wiring(Section, frozen=True):
    chips: tuple[ChipWiring, ...] = REFERENCE_CHIPS
    panel: PanelWiring = REFERENCE_PANEL
    # A chip that has said nothing new for this long is stuck.
    stuck_s: Annotated[float, Meta(ge=0.5, le=60)] = 1.0

    def __post_init__(self) -> None:
        names = [chip.name for chip in self.chips]
        _refuse_repeats("the name {!r} is already taken", [*names, *RESERVED_NAMES])
        _refuse_repeats("two chips are at {}", (chip.place for chip in self.chips))
        _refuse_repeats("the channel {} is wired twice", self.channels)
        if not set(self.channels) & set(PADS):
            raise ValueError("no chip has a pad. Add an mpr121, or load sensors on an mcp3208")
        self._check_pots()

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(name for chip in self.chips for name in chip.channels)

    @property
    def pad_units(self) -> dict[str, str]:
        """What each pad measures before calibration makes a load of it."""
        units = {"force": "‰", "voltage": "mV", "discharge": "pF"}
        found: dict[str, str] = {}
        for chip in self.chips:
            if isinstance(chip, Mpr121Wiring):
                found |= dict.fromkeys(chip.channels, "pF")
            elif isinstance(chip, Mcp3208Wiring):
                found |= {i.channel: units[i.sensor] for i in chip.inputs if i.channel in PADS}
        return found

    def _check_pots(self) -> None:
        pots = {chip.name for chip in self.chips if isinstance(chip, Mcp4251Wiring)}
        adcs = [chip for chip in self.chips if isinstance(chip, Mcp3208Wiring)]
        wipers = [(i.pot, i.wiper) for adc in adcs for i in adc.inputs if i.pot is not None]
        for pot, _ in wipers:
            if pot not in pots:
                raise ValueError(f"an input uses the pot {pot!r}, but no mcp4251 has that name")
        _refuse_repeats("two inputs use {}", (f"wiper {wiper} of {pot}" for pot, wiper in wipers))
