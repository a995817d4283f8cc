"""`smartseat record`."""

import math
from contextlib import suppress
from pathlib import Path

import click
from rich.console import Console
from rich.progress import Progress

from edge.cli.options import FILE, config_option, virtual_option
from edge.sampling.live import LiveChair, open_chair
from edge.sampling.recording import RecordingWriter
from edge.settings.loader import load_settings
from edge.signals.blocks import Block
from smartseat import SmartseatError


@click.command("record")
@click.argument("out", type=FILE)
@click.option(
    "--seconds",
    type=click.FloatRange(0, min_open=True),
    required=True,
    metavar="N",
    help="For how long.",
)
@click.option("--overwrite", is_flag=True, help="Replace OUT if it exists.")
@config_option
@virtual_option
def command(
    out: Path, seconds: float, overwrite: bool, config: Path | None, virtual: str | None
) -> None:
    """Save the chair's samples in OUT, which is gzipped if its name ends in .gz.

    Ctrl-C stops early and keeps what there is. A virtual chair runs as fast as it can.
    """
    if math.isnan(seconds):
        raise click.BadParameter("give a number", param_hint="--seconds")
    settings = load_settings(config)
    with open_chair(settings, virtual, 1.0 if virtual is None else math.inf) as chair:
        if not chair.calibrated:
            raise SmartseatError(
                "The pads are not calibrated yet. Run `smartseat calibrate` first."
            )
        with RecordingWriter(out, chair.channels, overwrite) as writer:
            recorded_s = _record(chair, writer, seconds)
    click.echo(f"Saved {recorded_s:g} s of {len(chair.channels)} channels in {out}.")
    for name, health in chair.health.items():
        if health.fault or health.gaps or health.overruns:
            counts = f"gaps: {health.gaps}, late reads: {health.overruns}"
            click.echo(f"{name} {health.fault or 'lost samples'} ({counts})", err=True)


def _record(chair: LiveChair, writer: RecordingWriter, seconds: float) -> float:
    console = Console(stderr=True)
    recorded_s = 0.0
    progress = Progress(console=console, transient=True, disable=not console.is_terminal)
    with progress, suppress(EOFError, KeyboardInterrupt):
        task = progress.add_task("Recording", total=seconds)
        while recorded_s < seconds:
            if (block := chair.read(1.0)) is None:
                continue
            recorded_s = min(block.until_s, seconds)
            series = {name: s.between(-math.inf, recorded_s) for name, s in block.series.items()}
            writer.write(Block(recorded_s, series))
            progress.update(task, completed=recorded_s)
    return recorded_s
