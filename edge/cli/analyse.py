"""`smartseat analyse`."""

import importlib.util
import io
import json
import re
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import click

from edge.alarms.limits import AlarmLimits
from edge.cli.options import FILE, config_option, learnt_option, note_missing_state
from edge.dry_run import add_alarms
from edge.learnt import Learnt
from edge.learnt.cuffs import check_cuff
from edge.monitor import Monitor, Output
from edge.report.progress import blocks_with_progress
from edge.report.summary import Summary
from edge.report.terminal import print_summary
from edge.report.traces import Traces
from edge.sampling.recording import Column, Recording
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.signals.blocks import Block
from edge.text import printable, quoted
from smartseat import SmartseatError

MIN_EVERY_S, MAX_EVERY_S = 0.01, 1e9
PLOT_SUFFIXES = (".png", ".svg", ".pdf", ".jpg", ".jpeg")

_CUFF = re.compile(r"(-?\d+(?:\.\d+)?):(\d+(?:\.\d+)?)/(\d+(?:\.\d+)?)")


class Cuff(NamedTuple):
    t: float
    systolic_mmhg: float
    diastolic_mmhg: float


@click.command("analyse")
@click.argument("recordings", metavar="RECORDING...", nargs=-1, required=True, type=click.Path())
@click.option("--jsonl", is_flag=True, help="Print each reading and event as a line of JSON.")
@click.option(
    "--alarms", is_flag=True, help="Show what would have been paged, with nobody answering."
)
@click.option(
    "--every",
    "every_s",
    default=1.0,
    metavar="SECONDS",
    show_default=True,
    help="Recording time between readings.",
)
@learnt_option
@config_option
@click.option(
    "--cuff",
    "cuffs",
    metavar="T:SYS/DIA",
    multiple=True,
    help="A cuff reading at recording time T; turns on blood pressure. Repeatable.",
)
@click.option(
    "--column",
    "columns",
    metavar="OURS=THEIRS[:UNIT]",
    multiple=True,
    help="Read another logger's column as ours, such as t=Time:ms. Repeatable.",
)
@click.option("--plot", type=FILE, help="Draw signals, breaths, posture and events to this image.")
def command(
    recordings: tuple[str, ...],
    jsonl: bool,
    alarms: bool,
    every_s: float,
    state: Path | None,
    config: Path | None,
    cuffs: tuple[str, ...],
    columns: tuple[str, ...],
    plot: Path | None,
) -> None:
    """Run the monitor over each RECORDING (CSV, perhaps gzipped), and summarise what it finds.

    Each file is taken on its own. If one cannot be read the rest still are, and the exit
    status is 1.
    """
    if not MIN_EVERY_S <= every_s <= MAX_EVERY_S:
        raise SmartseatError(f"--every takes {MIN_EVERY_S:g} to {MAX_EVERY_S:g} seconds.")
    analysis = _Analysis(
        load_settings(config),
        Learnt.load(state) if state else Learnt(),
        sorted(map(_cuff, cuffs)),
        [Column.parse(column) for column in columns],
        every_s,
        jsonl,
        (AlarmLimits.load(state) if state else AlarmLimits()) if alarms else None,
    )
    note_missing_state(state)
    failed = False
    for name, plot_path in zip(recordings, _plot_paths(plot, len(recordings)), strict=True):
        try:
            with _writing_output():
                analysis.run(name, plot_path)
        except SmartseatError as error:
            _tell(f"Error: {error}")
            failed = True
    if failed:
        sys.exit(1)


@dataclass(frozen=True)
class _Analysis:
    settings: Settings
    learnt: Learnt
    cuffs: Sequence[Cuff]
    columns: Sequence[Column]
    every_s: float
    jsonl: bool
    limits: AlarmLimits | None  # None unless alarms are wanted

    def run(self, name: str, plot_path: Path | None) -> None:
        recording = Recording(Path(name), self.columns, note=lambda note: _tell(f"Note: {note}"))
        blocks = blocks_with_progress(recording, shown=not (self.jsonl and sys.stdout.isatty()))
        first = next(blocks)
        start_s = float(
            min((t[0] for t, _ in first.series.values() if len(t)), default=first.until_s)
        )
        summary = Summary(start_s, with_alarms=self.limits is not None)
        traces = Traces(recording.channels, start_s) if plot_path else None
        with closing(blocks):
            for output in self._outputs(recording, chain([first], blocks), traces):
                if self.jsonl:
                    sys.stdout.write(_as_json(name, output))
                else:
                    summary.add(output)
                if traces:
                    traces.add(output)
        for cuff in self.cuffs:
            if cuff.t > output.t:
                _tell(
                    f"Note: {name}: the cuff reading at {cuff.t:.13g} s is outside the recording,"
                    f" which ends at {output.t:.13g} s."
                )
        if not self.jsonl:
            print_summary(name, recording.channels, summary)
        if traces and plot_path:
            from edge.report.plot import save_plot  # matplotlib is optional, and slow to load

            save_plot(traces, name, plot_path, self.every_s)

    def _outputs(
        self, recording: Recording, blocks: Iterator[Block], traces: Traces | None
    ) -> Iterator[Output]:
        monitor = Monitor(recording.channels, self.settings, self.learnt, self.every_s)
        if self.limits:
            add_alarms(monitor, self.settings, self.limits)
        for cuff in self.cuffs:
            monitor.pressure.expect_cuff(*cuff)  # which also turns blood pressure on
        for block in blocks:
            if traces:
                traces.add_block(block)
            yield from monitor.feed(block)
        yield from monitor.finish()


def _cuff(text: str) -> Cuff:
    if not (match := _CUFF.fullmatch(text.replace(" ", ""))):
        raise SmartseatError(
            f"--cuff {quoted(text)}: write seconds:systolic/diastolic, such as 30:128/82."
        )
    cuff = Cuff(*map(float, match.groups()))
    check_cuff(cuff.systolic_mmhg, cuff.diastolic_mmhg)
    return cuff


def _plot_paths(plot: Path | None, count: int) -> Sequence[Path | None]:
    """One for each recording, numbered if there are several. Checked before the long part."""
    if plot is None:
        return [None] * count
    if importlib.util.find_spec("matplotlib") is None:
        python = shlex.quote(sys.executable)  # a bare `pip` may be another environment's
        raise SmartseatError(f"--plot needs matplotlib. Run: {python} -m pip install matplotlib")
    if plot.suffix.lower() not in PLOT_SUFFIXES:
        raise SmartseatError(f"--plot {plot}: end the name in one of {', '.join(PLOT_SUFFIXES)}.")
    if not plot.parent.is_dir():
        raise SmartseatError(f"--plot {plot}: there is no folder {plot.parent}. Create it first.")
    if count == 1:
        return [plot]
    return [plot.with_stem(f"{plot.stem}-{number}") for number in range(1, count + 1)]


def _as_json(name: str, output: Output) -> str:
    message = output.as_message()
    return json.dumps({"type": message["type"], "file": name, **message}) + "\n"


def _tell(message: str) -> None:
    print(printable(message), file=sys.stderr)


@contextmanager
def _writing_output() -> Iterator[None]:
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        raise  # click ends quietly
    except OSError as error:
        sys.stdout = io.StringIO()  # or Python would try to flush it again on its way out
        raise click.ClickException(
            f"cannot write the output: {error.strerror}. Check the free space where it goes."
        ) from error
