"""`smartseat check`."""

import logging
import math
import time
from contextlib import suppress
from pathlib import Path

import click
from rich.console import Console, Group
from rich.live import Live
from rich.table import Table
from rich.text import Text

from drivers import channels
from drivers.advice import advise
from drivers.sensors.base import NO_BUS
from edge.cli.options import config_option, virtual_option
from edge.sampling.live import LiveChair, NoBusesError, open_chair, open_panel
from edge.sampling.survey import Finding, survey
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.signals.blocks import Series
from smartseat import SmartseatError

# As seen by someone who faces the chair.
_PAD_ROWS = (
    (channels.SHOULDER_PADS[1], None, channels.SHOULDER_PADS[0]),
    channels.CHEST_PADS[::-1],
    (channels.LUMBAR_PADS[1], None, channels.LUMBAR_PADS[0]),
    *(channels.CUSHION_PADS[first : first + 3][::-1] for first in (6, 3, 0)),
)
_BAR_CELLS_PER_LOAD = 3
_SHOWN_FOR_S = 0.5  # a working pad misses a block now and then


@click.command("check")
@config_option
@virtual_option
@click.option("--live", is_flag=True, help="Show the pads as they change, until Ctrl-C.")
def command(config: Path | None, virtual: str | None, live: bool) -> None:
    """Show each chip, what it reads, and the likely cause of a fault.

    The buzzer and LED come on for a moment. The exit status is 1 if anything is at fault.
    """
    settings = load_settings(config)
    logging.getLogger("edge.sampling").setLevel(logging.ERROR)  # faults are shown below
    if live:
        with open_chair(settings, virtual) as chair, suppress(KeyboardInterrupt, EOFError):
            _watch_pads(chair, settings.hardware.pad_units)
        return
    try:
        with open_chair(settings, virtual, 1.0 if virtual is None else math.inf) as chair:
            findings = survey(chair, settings.hardware)
    except NoBusesError:
        for chip in settings.hardware.chips:
            kind, advice = chip.kind.upper(), advise(chip, NO_BUS)
            _show(Finding(chip.name, chip.place, kind, fault=NO_BUS, advice=advice))
        raise
    findings += _try_panel(settings, virtual is not None)
    for finding in findings:
        _show(finding)
    if chair.uncalibrated_channels:
        what = ", ".join(chair.uncalibrated_channels) if chair.calibrated else "the pads"
        click.echo(f"Not calibrated yet: {what}. Run `smartseat calibrate`.")
    if faulty := [finding.name for finding in findings if finding.fault]:
        raise SmartseatError(f"At fault: {', '.join(faulty)}.")
    click.echo("Every virtual part works." if virtual else "Every part works.")


def _show(finding: Finding) -> None:
    state = click.style("FAULT", fg="red") if finding.fault else click.style("ok   ", fg="green")
    name = click.style(f"{finding.name:<12}", bold=True)
    click.echo(f"{state} {name} {finding.place:<11} {finding.identity}".rstrip())
    lines = [f"It {finding.fault.rstrip('.')}.", finding.advice] if finding.fault else []
    for line in filter(None, (*lines, *finding.details)):
        click.echo(f"      {line}")


def _try_panel(settings: Settings, virtual: bool) -> list[Finding]:
    wiring = settings.hardware.panel
    if not wiring.pins:
        return []
    pins = {part: getattr(wiring, part) for part in ("buzzer", "led", "button", "unlock")}
    identity = ", ".join(f"{part} {pin}" for part, pin in pins.items() if pin is not None)
    try:
        with open_panel(settings, virtual) as panel:
            panel.set_buzzer(True)
            panel.set_led(True)
            time.sleep(0.2)
            button = f"the button is {'pressed' if panel.button_pressed else 'not pressed'}"
    except SmartseatError as error:
        return [Finding("panel", "GPIO", identity, fault="cannot be used", advice=str(error))]
    return [Finding("panel", "GPIO", identity, () if wiring.button is None else (button,))]


def _watch_pads(chair: LiveChair, units: dict[str, str]) -> None:
    loads: dict[str, float] = {}
    newest: dict[str, Series] = {}
    with Live(console=Console(), auto_refresh=False) as view:
        while True:
            if (block := chair.read(1.0)) is None:
                continue
            loads |= {name: s.values[-1] for name, s in block.series.items()}
            newest |= chair.raw.series
            fresh_s = block.until_s - _SHOWN_FOR_S
            readings = {name: s.values[-1] for name, s in newest.items() if s.t[-1] > fresh_s}
            view.update(_pad_picture(units, readings, loads, chair.faults), refresh=True)


def _pad_picture(
    units: dict[str, str],
    readings: dict[str, float],
    loads: dict[str, float],
    faults: dict[str, str | None],
) -> Group:
    def cell(pad: str | None) -> Text:
        if pad is None or pad not in units:
            return Text()
        if pad not in readings:
            return Text.assemble(f"{pad}\n", ("no reading", "red"))
        text = f"{readings[pad]:.1f} {units[pad]}"
        if pad in loads:
            bar = "█" * round(loads[pad] * _BAR_CELLS_PER_LOAD)
            text = f"{text:<9}{loads[pad]:z5.2f} {bar}"[:22]
        return Text.assemble((f"{pad}\n", "dim"), text)

    table = Table(title="Facing the sitter. Ctrl-C stops.", show_header=False, show_lines=True)
    for _ in range(3):
        table.add_column(width=22, no_wrap=True)
    for row in _PAD_ROWS:
        table.add_row(*map(cell, row))
    return Group(
        table, *(Text(f"{name} {fault}", "red") for name, fault in faults.items() if fault)
    )
