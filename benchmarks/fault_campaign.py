"""Plays emergencies as samples through the daemon, while five faults strike during each.

The faults are kills, flipped bits, broken contacts, broker outages, clock jumps, a stage that
raises, a dead store thread and a full disk; `benchmarks/faults/trial.py` has each. Some of the
emergencies are acknowledged, and none is closed. So each must reach a contact's server, and must
do so again after the last fault. Episodes play 50 times as fast as the daemon's waits for a hung
disk or server, so the delays that it prints are far longer than a chair's would be.

    python -m benchmarks.fault_campaign [FAULTS] [SEED]
"""

import random
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.faults.trial import FAULTS, Trial, emergency
from drivers.virtual.episodes import EMERGENCIES

FAULTS_PER_TRIAL = 5
TAKES = 2  # of each kind of emergency: different sitters, chairs and movements
AT_ONCE = 4  # a trial mostly waits


class Plan(NamedTuple):
    number: int
    episode: str
    take: int
    faults: list
    seed: float


def plan_campaign(fault_count, seed):
    chance = random.Random(seed)
    faults = [FAULTS[number % len(FAULTS)] for number in range(fault_count)]
    chance.shuffle(faults)
    return [
        Plan(
            number,
            EMERGENCIES[number % len(EMERGENCIES)],
            chance.randrange(TAKES),
            faults[first : first + FAULTS_PER_TRIAL],
            chance.random(),
        )
        for number, first in enumerate(range(0, fault_count, FAULTS_PER_TRIAL))
    ]


def run_trial(folder, plan):
    (folder := folder / str(plan.number)).mkdir(parents=True)
    with ExitStack() as stack:
        return Trial(folder, stack, emergency(plan.episode, plan.take), plan.seed).run(plan.faults)


def failures(result):
    checks = {
        "never paged": result.late_s is None,
        "paged, and then forgotten": result.late_s is not None and not result.chased,
        "never published": result.unpublished,
        "paged under two ids": result.changed_id,
    }
    return [failure for failure, failed in checks.items() if failed]


@click.command(help=__doc__)
@click.argument("faults", default=200, type=click.IntRange(1))
@click.argument("seed", default=0)
@click.option("--trial", "numbers", type=int, multiple=True, help="Run only this one.")
@click.option("--keep", type=Path, help="A new folder to keep each trial's log and state in.")
def main(faults, seed, numbers, keep):
    plans = [plan for plan in plan_campaign(faults, seed) if not numbers or plan.number in numbers]
    results = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(AT_ONCE) as pool:
        runs = [pool.submit(run_trial, keep or Path(scratch), plan) for plan in plans]
        for plan, run in zip(plans, runs, strict=True):
            results.append(result := run.result())
            if failed := failures(result):
                print(f"trial {plan.number}, {plan.episode}: {', '.join(failed)}")
                print(f"  after {'; '.join(result.story)}")
                print(f"  contacts heard of: {', '.join(sorted(result.other_pages))}", flush=True)
    print("faults:", dict(Counter(fault for plan in plans for fault in plan.faults)))
    print(f"emergencies: {len(results)}, acknowledged: {sum(r.answered for r in results)}")
    if paged := sorted((r.late_s, r.story) for r in results if r.late_s is not None):
        (median_s, _), (worst_s, story) = paged[len(paged) // 2], paged[-1]
        print(f"later than with no fault: median {median_s:.0f} s, worst {worst_s:.0f} s")
        print(f"  the worst after {'; '.join(story)}")
    failed = Counter(failure for result in results for failure in failures(result))
    print("failures:", dict(failed) or "none")
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
