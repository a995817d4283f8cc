"""The scripts that `--virtual` can name."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from drivers.virtual import actions as act
from drivers.virtual.actions import Action
from drivers.virtual.chair import IDEAL_CHAIR, Chair
from drivers.virtual.episodes import EMERGENCIES, ORDINARY, plan
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import SITTER_A, SITTER_B, Sitter
from smartseat import SmartseatError

REHEARSAL = "calibration"
REHEARSAL_KG = 20.0

_HOUR_S = 3600
_SLUMP_LENGTHS_S = (8, 15, 30, 60, 90)
# When the rehearsal's sitter follows each instruction. The longest measurement fits in between.
_STEPS_S = {"empty": (0,), "upright": (80, 240), "weight": (160,)}
_POSTURES_S: dict[act.Posture, int] = {"forward": 320, "back": 400, "left": 480, "right": 560}
_REHEARSAL_S = 650
_SETTLING_S = 8


@dataclass(frozen=True)
class Scenario:
    summary: str
    actions: Callable[[], Sequence[Action]]
    duration_s: float = math.inf
    repeat_s: float | None = None
    chair: Chair = IDEAL_CHAIR


def _evening() -> list[Action]:
    return [
        act.SitDown(3, SITTER_A),
        act.HandOnArmrest(10, 55),
        act.BreathingRate(50, 12),
        act.HeartRate(50, 66),
        act.Slump(68, over_s=20, hold_s=18),
        act.BreathingRate(106, 16),
        act.HeartRate(106, 74),
        act.HandOnArmrest(115, 110),
        act.WeightShift(230, "left"),
        act.Reach(260),
        act.TakePosture(290, "right"),
        act.TakePosture(320, "upright"),
        act.StandUp(350, rise_s=2.2),
        act.SitDown(375, SITTER_B),
        act.FingerOnReader(385),
        act.HandOnArmrest(390, 110),
        act.Eat(505, 50),
        act.Slouch(570, hold_s=40),
        act.Fidget(645),
        act.TakePosture(670, "left"),
        act.TakePosture(700, "upright"),
        act.StandUp(730, rise_s=1.2),
    ]


def _day() -> list[Action]:
    """From midnight."""
    sittings_h = (
        (SITTER_A, 7.5, 8.5),
        (SITTER_B, 9.0, 10.0),
        (SITTER_A, 10.5, 12.0),
        (SITTER_B, 12.5, 13.25),
        (SITTER_A, 14.0, 15.75),
        (SITTER_B, 16.5, 18.0),
        (SITTER_A, 18.5, 20.0),
        (SITTER_B, 20.25, 22.0),
    )
    rng = np.random.default_rng(0)
    actions: list[Action] = [act.Bag(8.6 * _HOUR_S, length_s=900)]
    for sitter, start_h, end_h in sittings_h:
        actions += _ordinary_sitting(sitter, start_h * _HOUR_S, end_h * _HOUR_S, rng)
    return actions


def _ordinary_sitting(
    sitter: Sitter, start_s: float, end_s: float, rng: np.random.Generator
) -> Iterator[Action]:
    pastimes = (act.Fidget, act.Reach, act.QuickLean, act.Eat, act.Slouch, act.LeanSideways)
    yield act.SitDown(start_s, sitter)
    yield act.HandOnArmrest(start_s + 20, 150)
    for number, at_s in enumerate(np.arange(start_s + 200, end_s - 200, 200).tolist()):
        if number % 4 == 3:
            yield act.WeightShift(at_s, "left" if rng.random() < 0.5 else "right")
        else:
            yield pastimes[rng.integers(len(pastimes))](at_s + rng.uniform(0, 100))
    yield act.StandUp(end_s, rise_s=sitter.style.duration_s * rng.uniform(1.1, 1.5))


def _rehearsal() -> list[Action]:
    (weight_s,) = _STEPS_S["weight"]
    return [
        *(act.SitDown(at_s) for at_s in _STEPS_S["upright"]),
        act.StandUp(weight_s - 4),
        act.Bag(weight_s, REHEARSAL_KG, length_s=76),
        *(act.TakePosture(at_s, posture) for posture, at_s in _POSTURES_S.items()),
        act.StandUp(_REHEARSAL_S - 10),
    ]


def next_cue_s(instruction: str, after_s: float) -> float:
    """When the rehearsal next shows the calibration step or the posture of that name."""
    cues_s = _STEPS_S | {posture: (at_s,) for posture, at_s in _POSTURES_S.items()}
    waits_s = ((at_s + _SETTLING_S - after_s) % _REHEARSAL_S for at_s in cues_s[instruction])
    return after_s + min(waits_s)


def _seated(
    summary: str, duration_s: float, *actions: Action, sitter: Sitter = SITTER_A
) -> Scenario:
    return Scenario(summary, lambda: [act.SitDown(2, sitter), *actions], duration_s)


def _slumps() -> Iterator[tuple[str, Scenario]]:
    for length_s in _SLUMP_LENGTHS_S:
        actions = act.BreathingRate(70, 10), act.Slump(100, length_s)
        summary, duration_s = f"dozes, slumps over {length_s} s and recovers", length_s + 130
        yield f"slump-{length_s}s", _seated(summary, duration_s, *actions)
        yield (
            f"slump-{length_s}s-no-shoulders",
            _seated(f"{summary}; no shoulder contact", duration_s, *actions, sitter=SITTER_B),
        )


def _episode(name: str) -> Scenario:
    first = plan(name, seed=0)
    return Scenario(first.summary, lambda: first.actions, first.seconds, chair=first.chair)


SCENARIOS: dict[str, Scenario] = {
    "evening": Scenario("two people in turn; one dozes and slumps", _evening, repeat_s=750),
    "day": Scenario("24 hours of two people's ordinary life", _day, repeat_s=24 * _HOUR_S),
    REHEARSAL: Scenario("does as `smartseat calibrate` asks", _rehearsal, repeat_s=_REHEARSAL_S),
    "empty": Scenario("nobody", list),
    "bag": Scenario("a 6 kg bag is put on the seat", lambda: [act.Bag(5)]),
    "upright": Scenario(
        "already seated and still, with a hand on the armrest",
        lambda: [act.SitDown(-20, SITTER_A), act.HandOnArmrest(-10)],
    ),
    "slump": _seated("slumps and stays slumped", math.inf, act.Slump(20, 15, "stay")),
    "fall": _seated("slumps, then falls out", math.inf, act.Slump(20, 15, "fall", hold_s=5)),
    "tipping": _seated("the chair goes over", math.inf, act.TipChair(20)),
    "reaching": _seated(
        "reaches three times", 90, act.Reach(30), act.Reach(50, "left"), act.QuickLean(70)
    ),
    "eating": _seated("leans to a plate for two minutes", 160, act.Eat(30, 120)),
    "slouching": _seated("slides down the chair, then sits up", 120, act.Slouch(30, 30, 40)),
    "standing-up": _seated("stands up after half a minute", 45, act.StandUp(30)),
    "breathing-pause": _seated("stops breathing for a minute", 180, act.BreathingPause(60, 60)),
    "af": _seated(
        "atrial fibrillation, with a hand on the armrest",
        math.inf,
        act.HandOnArmrest(8),
        sitter=replace(SITTER_A, rhythm="af", heart_bpm=92),
    ),
    "slow-heart": _seated(
        "36 beats a minute, with a hand on the armrest",
        math.inf,
        act.HandOnArmrest(8),
        sitter=replace(SITTER_A, heart_bpm=36),
    ),
    **dict(_slumps()),
    **{name: _episode(name) for name in EMERGENCIES + ORDINARY},
}


def scenario_named(name: str) -> Scenario:
    if name not in SCENARIOS:
        nearest = get_close_matches(name, SCENARIOS, n=1)
        remedy = f"did you mean {nearest[0]!r}?" if nearest else f"use {', '.join(SCENARIOS)}"
        raise SmartseatError(f"there is no scenario {name!r}: {remedy}")
    return SCENARIOS[name]


def simulate(name: str, seed: int = 0) -> Simulation:
    scenario = scenario_named(name)
    return Simulation(
        scenario.actions(),
        scenario.duration_s,
        seed,
        repeat_s=scenario.repeat_s,
        chair=scenario.chair,
    )
