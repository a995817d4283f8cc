"""What reaches a caregiver in simulated emergencies and ordinary life, with nobody answering.

Each take is played through the daemon to a real broker and a webhook.

python -m benchmarks.episodes
"""

import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import click

from drivers.virtual.episodes import EMERGENCIES, ORDINARY, take
from edge.dry_run import urgent_pages
from edge.mqtt.broker import PrivateBroker
from tests.support.episodes import BUILDS, through_daemon
from tests.support.streams import whole


class Outcome(NamedTuple):
    right: bool
    to_spare_s: float | None
    asked: bool


def play(name: str, build: str, seed: int) -> Outcome:
    episode = take(name, seed)
    seconds = min(episode.seconds, (episode.deadline_s or episode.seconds) + 1)
    block = whole(episode.simulation, seconds, BUILDS[build])
    with tempfile.TemporaryDirectory() as folder, PrivateBroker(Path(folder)) as broker:
        played = through_daemon(Path(folder), broker.port, block)
    pages_s, asked = (
        [page.t for page in urgent_pages(played.events)],
        bool(played.named("check_in")),
    )
    if episode.deadline_s is None:
        return Outcome(not pages_s, None, asked)
    in_time = bool(pages_s) and episode.onset_s <= pages_s[0] <= episode.deadline_s
    return Outcome(in_time, episode.deadline_s - pages_s[0] if in_time else None, asked)


@click.command(help=__doc__)
@click.option("--takes", default=10, type=click.IntRange(1), help="Of each episode.")
@click.option(
    "--first-seed", default=6000, type=click.IntRange(0), help="Development used lower ones."
)
@click.option("--build", default="reference", type=click.Choice(list(BUILDS)))
def main(takes: int, first_seed: int, build: str) -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    seeds = range(first_seed, first_seed + takes)
    with ProcessPoolExecutor() as pool:
        for names, verdict in ((EMERGENCIES, "paged in time"), (ORDINARY, "not paged")):
            click.echo(f"{build:<18}{verdict:>14}{'checked in':>12}{'median to spare':>17}")
            right = 0
            for name in names:
                outcomes = list(pool.map(partial(play, name, build), seeds))
                right += (count := sum(outcome.right for outcome in outcomes))
                spare_s = [o.to_spare_s for o in outcomes if o.to_spare_s is not None]
                spare = f"{median(spare_s):.0f} s" if spare_s else ""
                click.echo(f"{name:<18}{count:>14}{sum(o.asked for o in outcomes):>12}{spare:>17}")
            click.echo(f"{'in all':<18}{right / len(names) / takes:>14.1%}\n")


if __name__ == "__main__":
    main()
