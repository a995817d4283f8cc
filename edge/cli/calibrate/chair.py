"""The walk through a chair's calibration, at a terminal."""

from functools import partial
from pathlib import Path

import click

from drivers.channels import WEIGHT
from drivers.virtual.scenarios import REHEARSAL, REHEARSAL_KG
from edge.cli.calibrate.postures import blocks_before, learn_live, save
from edge.sampling.calibration.calibrator import KNOWN_KG, Step
from edge.sampling.live import LiveChair
from edge.settings import Settings
from smartseat import SmartseatError

INSTRUCTIONS: dict[Step, str] = {
    "empty": "Take everything off the chair, and keep clear of it",
    "upright": "Have an adult sit upright and still, with their back against the backrest",
    "weight": "Put the weight on the seat, so that none of it rests on the floor",
}
GET_READY_S = 3.0


def walk_through(chair: LiveChair, settings: Settings, state_dir: Path, kg: float | None) -> None:
    """Each step is saved as it succeeds, so stopping part way loses nothing."""
    if chair.virtual and chair.scenario != REHEARSAL:
        click.echo(f"This scenario follows no instructions. `--virtual {REHEARSAL}` does.")
    _ask_for(chair, "empty")
    _ask_for(chair, "upright")
    if WEIGHT in chair.channels:
        if kg is None and click.confirm("Calibrate the scale with a known weight?", default=True):
            simulated_kg = REHEARSAL_KG if chair.scenario == REHEARSAL else None
            kg = click.prompt("How many kg is it", simulated_kg, type=click.FloatRange(*KNOWN_KG))
        if kg is not None:
            _ask_for(chair, "weight", kg)
    if click.confirm("Teach this chair the five postures as well?"):
        _await_enter("Have the sitter sit down")
        taught = learn_live(chair, settings, partial(blocks_before, chair))
        if chair.virtual:  # they would replace a real chair's
            click.echo("Learnt the five postures. A simulated sitter's are not saved.")
        else:
            save(taught, state_dir)


def measure(chair: LiveChair, step: Step, kg: float | None) -> str:
    for _ in blocks_before(chair, step):
        pass
    ready_s = chair.raw.until_s + GET_READY_S
    while chair.raw.until_s < ready_s:
        _read(chair)
    outcome = chair.calibrate(step, kg)
    while chair.calibrating:
        _read(chair)
    return outcome.result()


def _ask_for(chair: LiveChair, step: Step, kg: float | None = None) -> None:
    while True:
        _await_enter(INSTRUCTIONS[step])
        click.echo("Measuring...")
        try:
            click.secho(measure(chair, step, kg), fg="green")
            return
        except SmartseatError as refusal:
            click.secho(str(refusal), fg="red")
            if not click.confirm("Try again?", default=True):
                raise SmartseatError(f"The step `{step}` is not done.") from refusal


def _await_enter(instruction: str) -> None:
    click.prompt(f"{instruction}. Then press Enter", "", show_default=False, prompt_suffix=". ")


def _read(chair: LiveChair) -> None:
    try:
        chair.read(1.0)
    except EOFError as error:
        raise SmartseatError("The scenario ended first. Choose a longer one.") from error
