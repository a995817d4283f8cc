"""Emergencies, and the ordinary life that resembles them, each in endless seeded variations."""

import zlib
from dataclasses import dataclass

import numpy as np

from drivers.virtual.actions import Action
from drivers.virtual.chair import Chair
from drivers.virtual.episodes import emergencies, ordinary
from drivers.virtual.episodes.scene import Scene
from drivers.virtual.simulation import Simulation
from smartseat import SmartseatError

__all__ = ["EMERGENCIES", "ORDINARY", "Plan", "Take", "plan", "take"]

EMERGENCIES = tuple(emergencies.EPISODES)
ORDINARY = tuple(ordinary.EPISODES)

_EPISODES = emergencies.EPISODES | ordinary.EPISODES


@dataclass(frozen=True)
class Plan:
    """A take before it is simulated, for a script that adds to it. Times are from its start."""

    summary: str
    actions: tuple[Action, ...]
    chair: Chair
    seconds: float
    onset_s: float
    deadline_s: float | None


@dataclass(frozen=True)
class Take:
    simulation: Simulation
    seconds: float
    onset_s: float
    deadline_s: float | None  # for the urgent page; None in ordinary life
    left_s: float | None  # when the last of the body's weight left the seat


def plan(name: str, seed: int) -> Plan:
    if name not in _EPISODES:
        raise SmartseatError(f"there is no episode {name!r}: use {', '.join(_EPISODES)}")
    summary, stage = _EPISODES[name]
    scene = Scene(np.random.default_rng((seed, zlib.crc32(name.encode()))))
    stage(scene)
    actions = tuple(scene.actions)
    return Plan(summary, actions, scene.chair, scene.seconds, scene.onset_s, scene.deadline_s)


def take(name: str, seed: int) -> Take:
    """The seed chooses the sitter, the chair, the floor and every detail of the movement."""
    planned = plan(name, seed)
    simulation = Simulation(planned.actions, planned.seconds, seed, chair=planned.chair)
    left_s = min(simulation.departures_s, default=None)
    return Take(simulation, planned.seconds, planned.onset_s, planned.deadline_s, left_s)
