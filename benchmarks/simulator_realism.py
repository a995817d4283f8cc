"""How the simulator's movements compare with real ones: the median, and 5 to 95 %.

python -m benchmarks.simulator_realism RECORDINGS
"""

import csv
import gzip
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from drivers.channels import BACKREST_PADS, CUSHION_PADS, PADS
from drivers.virtual.actions import Lean
from drivers.virtual.episodes import take
from edge.evaluation.records import Record
from edge.signals.blocks import Floats

Figures = dict[str, float]

EMPTY = 0.3  # of the seat's resting load
RESTING_BACKREST = 0.3  # less than this is too little contact to time
FIRST_SEED = 1000


@dataclass(frozen=True)
class Pads:
    """A recording, reduced to what every layout of pads can give."""

    t: Floats
    seat: Floats
    backrest: Floats
    centre: Floats  # of pressure: -1 on the rear row, and 1 on the front one

    @classmethod
    def of(cls, t: Floats, pads: dict[str, Floats]) -> "Pads":
        def total(names: Iterable[str]) -> Floats:
            return sum((pads[name] for name in names if name in pads), np.zeros(len(t)))

        seat = total(CUSHION_PADS)
        centre = (total(CUSHION_PADS[:3]) - total(CUSHION_PADS[6:])) / np.maximum(seat, 1e-3)
        backrest = total(BACKREST_PADS) / max(len(pads.keys() & BACKREST_PADS), 1)
        return cls(t, seat, backrest, centre)

    def between(self, start_s: float, end_s: float) -> "Pads":
        kept = (self.t >= start_s) & (self.t <= end_s)
        return Pads(self.t[kept], self.seat[kept], self.backrest[kept], self.centre[kept])


def last_above_s(t: Floats, values: Floats, level: float) -> float:
    """When the values last fell through the level, or NaN if they end above it."""
    last = np.flatnonzero(values >= level)[-1]
    if last == len(t) - 1:
        return np.nan
    return float(np.interp(level, values[[last + 1, last]], t[[last + 1, last]]))


def rise(pads: Pads, rest: Pads) -> Figures:
    """The pads run from before the rise until the seat is empty."""
    t, load = pads.t, pads.seat / np.median(rest.seat)
    left_s = last_above_s(t, load, EMPTY)
    half_gone = np.flatnonzero(load >= 0.5)[-1]
    figures = {
        "load overshoot, %": 100 * (load[t > left_s - 2].max() - 1),
        "unloading from 80 to 30 %, s": left_s - last_above_s(t, load, 0.8),
        "centre's shift at leaving": pads.centre[half_gone] - np.median(rest.centre),
    }
    if (backrest := np.median(rest.backrest)) > RESTING_BACKREST:
        halved_s = last_above_s(t, pads.backrest / backrest, 0.5)
        figures["backrest halved before leaving, s"] = left_s - halved_s
    return figures


def lean(pads: Pads, rest: Pads, held: Pads) -> Figures:
    """The pads run from the rest to the end of the lean that is held."""
    backrest = np.median(rest.backrest)
    if backrest < RESTING_BACKREST:
        return {}
    share = pads.backrest / backrest
    figures = {
        "backrest's load kept, %": 100 * np.median(held.backrest) / backrest,
        "change in the seat's load, %": 100 * (np.median(held.seat) / np.median(rest.seat) - 1),
        "centre's shift": np.median(held.centre) - np.median(rest.centre),
    }
    if len(drained := np.flatnonzero((share < 0.2) & (pads.t > rest.t[-1]))):
        t, share = pads.t[: drained[0] + 1], share[: drained[0] + 1]
        drain_s = last_above_s(t, share, 0.2) - last_above_s(t, share, 0.8)
        figures["backrest's drain from 80 to 20 %, s"] = drain_s
    return figures


def stillness(pads: Pads) -> Figures:
    return {
        "centre's SD in 30 s, thousandths": 1000 * pads.centre.std(),
        "seat load's SD in 30 s, %": 100 * pads.seat.std() / pads.seat.mean(),
    }


def trunk(t: Floats, angles_deg: Floats) -> Figures:
    """From the onset to leaving the seat, with a column for pitch and one for roll."""
    tilt_deg = np.hypot(*angles_deg.T)
    halfway_deg = np.interp((t[0] + t[-1]) / 2, t, tilt_deg)
    return {
        "time to leaving, s": t[-1] - t[0],
        "tilt at leaving, °": tilt_deg[-1],
        "share of it at half time, %": 100 * halfway_deg / tilt_deg[-1],
        "peak rate, °/s": np.gradient(tilt_deg, t).max(),
    }


def real_spans(folder: Path, posture: str) -> Iterator[tuple[Pads, list[tuple[float, float]]]]:
    """Each recording of a set, and its spans with that label."""
    paths = sorted(folder.glob("*.csv.gz"))
    if not paths:
        raise click.ClickException(f"{folder} has no recordings. See docs/accuracy.md for them.")
    for path in paths:
        table = np.genfromtxt(path, delimiter=",", names=True)
        pads = {name: table[name] for name in table.dtype.names or () if name in PADS}
        spans = [span for span in Record(path).spans("posture") if span.truth["posture"] == posture]
        yield Pads.of(table["t"], pads), [(span.start_s, span.end_s) for span in spans]


def real_rises(folder: Path, rest_before_s: float) -> Iterator[Figures]:
    """The first of each recording, since those that follow do not start from rest."""
    for pads, spans in real_spans(folder, "empty"):
        start_s, end_s = next((span for span in spans if span[0] > 1), (0, 0))
        if end_s - start_s >= 1:
            rising = pads.between(start_s - rest_before_s, end_s)
            rest = rising.between(0, rising.t[0] + 1)
            # It ends at the first empty sample: pads_fgv often has one stray loaded sample after.
            empty_s = rising.t[rising.seat < EMPTY * np.median(rest.seat)][0]
            yield rise(rising.between(0, empty_s), rest)


def real_leans(folder: Path) -> Iterator[Figures]:
    """Those held for 2 s. The rest is the half second of most backrest load in the 4 s before."""
    for pads, spans in real_spans(folder, "forward"):
        for start_s, end_s in spans:
            if end_s - start_s >= 2 and start_s >= 1:
                before = pads.between(start_s - 4, start_s)
                rest_s = before.t[before.backrest.argmax()]
                rest, held = pads.between(rest_s - 0.5, rest_s), pads.between(start_s + 1, end_s)
                yield lean(pads.between(rest_s - 0.5, end_s), rest, held)


def real_stillness(folder: Path) -> Iterator[Figures]:
    for pads, spans in real_spans(folder, "upright"):
        for start_s, end_s in spans:
            for at_s in np.arange(start_s + 30, end_s - 40, 30):
                yield stillness(pads.between(at_s, at_s + 30))


def real_trunks(folder: Path, kind: str, ages: str = "") -> Iterator[Figures]:
    motions = defaultdict(list)
    with gzip.open(folder / "motions.csv.gz", "rt") as file:
        for trial, *sample in csv.reader(file):
            motions[trial].append(sample)
    with (folder / "index.csv").open() as file:
        for row in csv.DictReader(file):
            if row["kind"].startswith(kind) and ages in row["age_group"]:
                motion = np.array(motions[row["trial"]], dtype=float)
                t = motion[:, 0]
                moving = (t >= float(row["onset_s"])) & (t <= float(row["leaves_s"]))
                yield trunk(t[moving], motion[moving, 1:])


def simulated_pads(name: str, seeds: range, rate_hz: float) -> Iterator[Pads]:
    """Timed from the onset."""
    for seed in seeds:
        episode = take(name, seed)
        t = np.arange(-32, 10, 1 / rate_hz)
        loads = episode.simulation.sample_pads(episode.onset_s + t)
        yield Pads.of(t, dict(zip(PADS, loads.T, strict=True)))


def simulated_rises(seeds: range, rate_hz: float) -> Iterator[Figures]:
    return (rise(pads, pads.between(-2, 0)) for pads in simulated_pads("rise", seeds, rate_hz))


def simulated_leans(seeds: range) -> Iterator[Figures]:
    for pads in simulated_pads("table-work", seeds, 10):
        yield lean(pads, pads.between(-0.5, 0), pads.between(6, 10))


def simulated_stillness(seeds: range) -> Iterator[Figures]:
    return (stillness(pads.between(-30, 0)) for pads in simulated_pads("nap", seeds, 2))


def simulated_trunks(name: str, seeds: range) -> Iterator[Figures]:
    for seed in seeds:
        episode = take(name, seed)
        simulation = episode.simulation
        assert episode.left_s is not None
        if any(isinstance(a, Lean) and a.at_s == episode.onset_s for a in simulation.actions):
            continue  # SisFall's people rise in one movement
        t = np.arange(episode.left_s - 1e-3, episode.onset_s, -0.04)[::-1]
        yield trunk(t, simulation.trunk_deg(t))


def spread(trials: list[Figures], name: str) -> str:
    values = np.array([figures.get(name, np.nan) for figures in trials])
    values = values[np.isfinite(values)]
    low, middle, high = np.percentile(values, (5, 50, 95))
    digits = 0 if max(high, -low) >= 10 else 2
    return f"{middle:.{digits}f} ({low:.{digits}f} to {high:.{digits}f}), n={len(values)}"


def report(title: str, real: Iterable[Figures], simulated: Iterable[Figures]) -> None:
    real, simulated = list(real), list(simulated)
    click.echo(f"\n{title:<40}{'real':<32}simulated")
    for name in dict.fromkeys(name for figures in real for name in figures):
        click.echo(f"  {name:<38}{spread(real, name):<32}{spread(simulated, name)}")


@click.command(help=__doc__)
@click.argument("recordings", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--takes", default=100, type=click.IntRange(10), help="Of each simulated movement.")
def main(recordings: Path, takes: int) -> None:
    seeds = range(FIRST_SEED, FIRST_SEED + takes)
    bench, fgv, whill = (recordings / f"pads_{name}" for name in ("bench", "fgv", "whill"))
    report("rise: pads_bench, 50 Hz", real_rises(bench, 4), simulated_rises(seeds, 50))
    report("rise: pads_fgv, 2 Hz", real_rises(fgv, 8), simulated_rises(seeds, 2))
    report("table-work: pads_whill", real_leans(whill), simulated_leans(seeds))
    report("sitting: pads_fgv", real_stillness(fgv), simulated_stillness(seeds))
    for name, kind, ages in (
        ("rise", "rise", "60-75"),
        ("faint-forward", "fall_forward", ""),
        ("faint-sideways", "fall_side", ""),
    ):
        real = real_trunks(recordings / "trunk_sisfall", kind, ages)
        report(f"{name}: trunk_sisfall", real, simulated_trunks(name, seeds))


if __name__ == "__main__":
    main()
