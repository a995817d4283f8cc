"""Draws a recording's signals, breaths, rates, posture and events. Needs matplotlib."""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from edge.report.terminal import URGENT_EVENTS, clock
from edge.report.traces import MAX_MARKS, PLOTTED, Envelope, Traces
from edge.signals.blocks import Floats
from edge.text import printable
from smartseat import SmartseatError

_GREY, _BLUE, _RED, _GREEN = "#56616b", "#1f6fb2", "#c4372d", "#2e8566"
_TICKS_S = (1, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400)


def save_plot(traces: Traces, title: str, path: Path, every_s: float) -> None:
    panels = _panels(traces, every_s)
    figure = Figure(figsize=(13, 1.0 + 1.15 * len(panels)), dpi=120, layout="constrained")
    figure.suptitle(printable(title), x=0.01, ha="left", weight="bold", parse_math=False)
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    urgent_s = [t - traces.start_s for kind in URGENT_EVENTS for t in traces.events.get(kind, ())]
    for axes, (label, draw) in zip(column, panels, strict=True):
        draw(axes)
        axes.set_ylabel(label, rotation=0, ha="right", va="center", fontsize=9)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
        axes.grid(axis="x", color="0.92")
        axes.set_axisbelow(True)
        axes.vlines(urgent_s, 0, 1, transform=axes.get_xaxis_transform(), color=_RED, lw=0.8)
    _label_time(column[-1], max(traces.end_s - traces.start_s, 1.0))
    figure.align_ylabels()
    try:
        figure.savefig(path)
    except OSError as error:
        raise SmartseatError(
            f"{path}: cannot save the plot: {error.strerror}. Check the folder and free space."
        ) from error


def _panels(traces: Traces, every_s: float) -> list[tuple[str, Callable[[Axes], None]]]:
    """A label and a drawing function for each thing that there is anything to show of."""
    panels: list[tuple[str, Callable[[Axes], None]]] = [
        (channel, partial(_draw_line, envelope=envelope, colour=_GREY, width=0.5))
        for channel, envelope in traces.signals.items()
    ]
    if len(traces.breathing.filled()[0]):
        panels.append(("breaths", partial(_draw_breaths, traces=traces)))
    for (field, envelope), colour in zip(traces.rates.items(), cycle((_BLUE, _RED, _GREEN))):
        if len(envelope.filled()[0]):
            draw = partial(_draw_line, envelope=envelope, colour=colour, width=1.3)
            panels.append((PLOTTED[field], draw))
    if any(len(envelope.filled()[0]) for envelope in traces.states.values()):
        panels.append(("posture", partial(_draw_states, traces=traces, every_s=every_s)))
    if traces.events:
        panels.append(("events", partial(_draw_events, traces=traces)))
    if traces.pages:
        panels.append(("paged", partial(_draw_pages, traces=traces)))
    return panels


def _draw_line(axes: Axes, envelope: Envelope, colour: str, width: float) -> None:
    """A zigzag between each step's extremes, broken where values are missing."""
    t, low, high = envelope.filled()
    usual_s = float(np.median(np.diff(t))) if len(t) > 1 else 0.0
    gaps = [2 * index for index in _gaps(t, 4 * usual_s)]
    zigzag = np.column_stack((low, high)).ravel()
    x, y = (np.insert(points, gaps, np.nan) for points in (np.repeat(t, 2), zigzag))
    axes.plot(x, y, color=colour, lw=width)


def _gaps(t: Floats, longer_than_s: float) -> list[int]:
    """The index of each time that follows a gap."""
    indices: list[int] = (np.flatnonzero(np.diff(t) > longer_than_s) + 1).tolist()
    return indices


def _draw_breaths(axes: Axes, traces: Traces) -> None:
    _draw_line(axes, traces.breathing, _BLUE, 0.7)
    if len(traces.breaths) < MAX_MARKS:
        breaths_s = np.array(traces.breaths) - traces.start_s
        axes.plot(breaths_s, np.full(len(breaths_s), 118), "v", color=_GREEN, markersize=3)
    axes.set(ylim=(-110, 130), yticks=[])


def _draw_states(axes: Axes, traces: Traces, every_s: float) -> None:
    for row, (state, envelope) in enumerate(traces.states.items()):
        t = envelope.filled()[0]
        step_s = max(every_s, envelope.step_s)
        runs = np.split(t, _gaps(t, 1.2 * (every_s + envelope.step_s)))
        bars = [(run[0] - step_s, run[-1] - run[0] + step_s) for run in runs if len(run)]
        axes.broken_barh(bars, (row - 0.4, 0.8), color="0.75" if state == "empty" else _GREEN)
    _label_rows(axes, list(traces.states))


def _draw_events(axes: Axes, traces: Traces) -> None:
    for row, (kind, times) in enumerate(traces.events.items()):
        colour = _RED if kind in URGENT_EVENTS else _GREY
        elapsed_s = np.array(times) - traces.start_s
        axes.plot(elapsed_s, [row] * len(times), "o", color=colour, markersize=4, clip_on=False)
    _label_rows(axes, [kind.replace("_", " ") for kind in traces.events])


def _draw_pages(axes: Axes, traces: Traces) -> None:
    for row, ((_, priority), times) in enumerate(traces.pages.items()):
        elapsed_s = np.array(list(times.values())) - traces.start_s
        colour = _RED if priority == "high" else _GREY
        axes.plot(elapsed_s, [row] * len(times), "D", color=colour, markersize=6, clip_on=False)
    _label_rows(axes, [title for title, _ in traces.pages])


def _label_rows(axes: Axes, labels: list[str]) -> None:
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.4, -0.6)


def _label_time(axes: Axes, length_s: float) -> None:
    axes.set_xlim(0, length_s)
    axes.set_xlabel("time from the start (h:min:s)", fontsize=9)
    tick_s = next((s for s in _TICKS_S if length_s / s <= 14), length_s // 864_000 * 86_400)
    axes.xaxis.set_major_locator(MultipleLocator(tick_s))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda t, _: clock(t)))
