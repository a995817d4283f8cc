"""The posture model for a chair that has not been taught.

It is a radial basis function network over the zones' loads, with separate coefficients for a
cushion, a backrest and both. scripts/fit_posture.py fits it.
"""

import json
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from edge.signals.blocks import Floats
from edge.sitting.posture.zones import Sides, Zones

MODEL_FILE = "default.json"
# How fast a pattern's likeness to a centre falls with the square of their distance.
SHARPNESS = 0.3


class Network(NamedTuple):
    """A linear model over the zones' loads and their likeness to a few typical patterns."""

    centres: Floats
    weights: Floats
    biases: Floats

    def probabilities(self, features: Floats) -> Floats:
        """In the order of `POSTURES`, along the last axis."""
        return softmax(expanded(features, self.centres) @ self.weights + self.biases)


def default_probabilities(zones: Zones) -> Floats:
    return network_for(zones).probabilities(features_of(zones))


def network_for(zones: Zones) -> Network:
    return _networks()[surfaces_of(zones)]


def surfaces_of(zones: Zones) -> str:
    """Names the network for the surfaces that have working pads."""
    if zones.cushion and zones.backrest:
        return "both"
    return "cushion" if zones.cushion else "backrest"


def features_of(zones: Zones) -> Floats:
    """Compressed as a logarithm would, but defined for a pad that has drifted below zero."""
    return np.arcsinh(rows_of(zones)).ravel()


def rows_of(zones: Zones) -> list[Sides]:
    return [row for surface in zones if surface for row in surface]


def expanded(features: Floats, centres: Floats) -> Floats:
    distances = np.square(features[..., np.newaxis, :] - centres).sum(axis=-1)
    return np.concatenate((features, np.exp(-SHARPNESS * distances)), axis=-1)


def softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    probabilities: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return probabilities


@cache
def _networks() -> dict[str, Network]:
    model = json.loads(files(__package__).joinpath(MODEL_FILE).read_bytes())
    return {
        surfaces: Network(*(np.array(network[part]) for part in Network._fields))
        for surfaces, network in model["networks"].items()
    }
