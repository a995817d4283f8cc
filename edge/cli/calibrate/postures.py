"""`smartseat calibrate postures`."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path

import click
from msgspec.structs import replace

from drivers.virtual.scenarios import REHEARSAL, next_cue_s
from edge.cli.options import config_option, from_option, state_dir, state_option, virtual_option
from edge.evaluation.measures.posture import labelled_readings, teach_from
from edge.evaluation.records import Record, without_references
from edge.learnt import Learnt
from edge.learnt.postures import TaughtPostures
from edge.monitor import Monitor
from edge.reading import POSTURES, Posture
from edge.sampling.live import LiveChair, open_chair
from edge.sampling.source import Source
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.signals.blocks import Block
from edge.sitting.posture.teaching import GET_READY_S
from smartseat import SmartseatError

INSTRUCTIONS: dict[Posture, str] = {
    "upright": "Sit upright, as you usually do",
    "forward": "Lean forward, away from the backrest",
    "back": "Slouch: slide your hips forward and lean back",
    "left": "Lean to your left",
    "right": "Lean to your right",
}
_SILENCE_S = 10.0


@click.command("postures", short_help="Teach this chair the five postures.")
@from_option("Learn from these recordings, each labelled by the .ref.csv beside it.")
@state_option
@config_option
@virtual_option
def command(
    first_paths: tuple[Path, ...],
    more_paths: tuple[Path, ...],
    state: Path | None,
    config: Path | None,
    virtual: str | None,
) -> None:
    """Teach this chair the five postures, by sitting in each or from recordings."""
    if more_paths and not first_paths:
        raise click.UsageError("Put --from before the recordings.")
    if first_paths and virtual:
        raise click.UsageError("Give --from or --virtual, not both.")
    if virtual and state is None:
        raise click.UsageError("With --virtual, name a --state folder that no real chair uses.")
    settings = load_settings(config)
    folder = state_dir(state, settings)
    if first_paths:
        save(_learn_from([*first_paths, *more_paths], settings), folder)
        return
    settings = replace(settings, seat=replace(settings.seat, state=str(folder)))
    with open_chair(settings, virtual, 1.0 if virtual is None else math.inf) as chair:
        save(learn_live(chair, settings, partial(blocks_before, chair)), folder)


def learn_live(
    source: Source, settings: Settings, backlog: Callable[[Posture], Iterable[Block]]
) -> TaughtPostures:
    """Ask for each posture in turn, once the `backlog` of earlier samples has passed."""
    if not source.calibrated:
        raise SmartseatError("The pads are not calibrated yet. Run `smartseat calibrate` first.")
    learnt = Learnt()
    monitor = Monitor(source.channels, settings, learnt)
    hold_s = GET_READY_S + settings.posture.teach_s
    for posture in POSTURES:
        for block in backlog(posture):
            monitor.feed(block)
        learnt.postures = _ask_for(posture, hold_s, source, monitor)
    return learnt.postures


def _ask_for(posture: Posture, hold_s: float, source: Source, monitor: Monitor) -> TaughtPostures:
    outcome = monitor.posture.teach(posture)
    click.echo(f"{INSTRUCTIONS[posture]}, and hold it for {hold_s:g} s.")
    while not outcome.done():
        try:
            block = source.read(_SILENCE_S)
        except EOFError:
            block = None
        if block is None:
            raise SmartseatError(
                f"The samples stopped before `{posture}` was learnt, so nothing was changed."
                " Run `smartseat check`."
            )
        monitor.feed(block)
    return outcome.result()


def _learn_from(paths: list[Path], settings: Settings) -> TaughtPostures:
    records = [Record(path) for path in without_references(paths)]
    for record in records:
        if not record.path.exists():
            raise SmartseatError(f"{record.path}: there is no such recording. Check the path.")
    return teach_from(
        labelled for record in records for labelled in labelled_readings(record, settings, Learnt())
    )


def save(taught: TaughtPostures, folder: Path) -> None:
    taught.save(folder)
    click.echo(
        f"Learnt the five postures on {len(taught.pads)} pads, and saved them in"
        f" {folder / taught.FILE_NAME}."
    )


def blocks_before(chair: LiveChair, instruction: str) -> Iterator[Block]:
    """The blocks from before the user followed `instruction`, which names a step or a posture."""
    if not chair.virtual:  # samples queue up during a prompt
        asked_s = time.monotonic()
        while chair.monotonic_at(chair.raw.until_s) < asked_s:
            yield from filter(None, [chair.read(1.0)])
    elif chair.scenario == REHEARSAL:
        cue_s = next_cue_s(instruction, chair.raw.until_s)
        while chair.raw.until_s < cue_s:
            yield from filter(None, [chair.read(1.0)])
