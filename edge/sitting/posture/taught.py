"""Adapts the default posture model to a chair that has been taught the five postures.

The examples come from one teacher, and much in them is that person's own way of sitting. So the
default is corrected as little as possible, in two steps:

- Each row gets a direction: it follows a sideways lean, opposes it or ignores it. A row can oppose
  it when the hips slide opposite to the shoulders, or when two wires are crossed.
- Kernel logistic regression corrects the rest. It follows the examples closely only near them, and
  elsewhere in proportion to how badly the default fits this chair.
"""

import math
from functools import lru_cache

import numpy as np

from drivers.channels import CUSHION_PADS, PADS
from edge.learnt.postures import TaughtPostures
from edge.reading import POSTURES
from edge.signals.blocks import Floats
from edge.sitting.posture.default import (
    Network,
    default_probabilities,
    network_for,
    rows_of,
    softmax,
)
from edge.sitting.posture.zones import zones_of

_OPPOSITE = {"left": "right", "right": "left"}

MIRRORED_PADS = np.array(
    [
        PADS.index(f"{row}_{_OPPOSITE.get(side, side)}")
        for row, side in (pad.rsplit("_", 1) for pad in PADS)
    ]
)
MIRRORED_POSTURES = np.array([POSTURES.index(_OPPOSITE.get(name, name)) for name in POSTURES])

_DIRECTIONS = (1.0, 0.0, -1.0)  # a row follows the lean, ignores it or opposes it
# The gain in `agreement` needed to ignore a row. Reversing one needs twice as much.
_DIRECTION_COST = 0.05
# Added to a probability before its logarithm, which limits the effect of any one example.
_AGREEMENT_FLOOR = 0.05

# Prior variances of the corrections. People differ far more in how they spread their load between
# the rows than in which way it moves when they lean, so side-to-side corrections are trusted more.
_BETWEEN_ROWS = 1.0
_BETWEEN_SIDES = 15.0
_NEAR_EXAMPLES = 5.0
_NEAR = 0.15  # a squared distance, as a share of the examples' variance
# Tempers the default model, which is overconfident on a chair that it was not fitted on.
_DEFAULT_WEIGHT = 0.7
_PRIOR_FLOOR = 0.02
# An `agreement` below this is put down to the chair rather than to the teacher.
_USUAL_AGREEMENT = -1.0
_MISFIT_POWER = 2.0
_MOST_FITTED = 30  # examples of each posture; the cost grows with the cube
_STEPS = 40
_LIGHTEST_LOAD = 0.2


def fit_directions(network: Network, rows: Floats, targets: Floats) -> Floats:
    """A direction for each row, by greedy search: one row changes at a time while the fit gains."""

    def penalised_fit(directions: Floats) -> float:
        probabilities = probabilities_with(directions, network, rows)
        return agreement(probabilities, targets) - _DIRECTION_COST * float((1 - directions).sum())

    directions = np.ones(rows.shape[-2])
    while True:
        changes = [
            np.where(row, direction, directions)
            for row in np.eye(len(directions))
            for direction in _DIRECTIONS
        ]
        best = max([directions, *changes], key=penalised_fit)
        if best is directions:
            return directions
        directions = best


def probabilities_with(directions: Floats, network: Network, rows: Floats) -> Floats:
    """The default model with `directions` applied. `rows` has the axes example, row and side."""
    means = rows.mean(axis=-1, keepdims=True)
    turned = means + directions[:, np.newaxis] * (rows - means)
    return network.probabilities(np.arcsinh(turned).reshape(len(rows), -1))


def agreement(probabilities: Floats, targets: Floats) -> float:
    """The mean log probability of the right posture. `targets` holds each example's share."""
    return float((targets * np.log(probabilities + _AGREEMENT_FLOOR)).sum() / targets.sum())


class TaughtModel:
    def __init__(self, taught: TaughtPostures) -> None:
        kept = [taught.examples[posture] for posture in POSTURES]
        kept = [rows[:: math.ceil(len(rows) / _MOST_FITTED)] for rows in kept]
        counts = [len(rows) for rows in kept]
        # Each posture counts alike, however many examples it has.
        self._targets = np.repeat(np.eye(len(POSTURES)) / counts, counts, axis=0)
        self._loads = np.full((sum(counts), len(PADS)), np.nan)
        self._loads[:, [PADS.index(pad) for pad in taught.pads]] = np.array(
            [row for rows in kept for row in rows], dtype=float
        )
        self._taught_pads = np.isfinite(self._loads).all(axis=0)
        # When a pad dies, the model is fitted again without it.
        self._fitted = lru_cache(maxsize=16)(self._fit)

    def probabilities(self, loads: Floats) -> Floats:
        if pads := tuple(np.flatnonzero(self._taught_pads & np.isfinite(loads)).tolist()):
            return self._fitted(pads).probabilities(loads)
        return default_probabilities(zones_of(loads))

    def _fit(self, pads: tuple[int, ...]) -> "_Correction":
        return _Correction(pads, self._loads, self._targets)


class _Correction:
    """Kernel logistic regression on some of the pads, on top of the default's answer."""

    def __init__(self, pads: tuple[int, ...], loads: Floats, targets: Floats) -> None:
        self._pads = list(pads)
        self._used = np.isin(range(len(PADS)), pads)
        self._network = network_for(zones_of(np.where(self._used, 1.0, np.nan)))
        self._directions = fit_directions(self._network, self._rows(loads), targets)
        shortfall = max(_USUAL_AGREEMENT - agreement(self._default(loads), targets), 0.0)
        misfit = math.exp(_MISFIT_POWER * shortfall)
        if self._used[MIRRORED_PADS[self._pads]].all():
            # Add mirrored examples. They weigh less on a chair that fits the default badly, since
            # it may not be symmetrical either.
            loads = np.vstack((loads, loads[:, MIRRORED_PADS]))
            targets = np.vstack((targets, targets[:, MIRRORED_POSTURES] / misfit**2))
        features = self._features(loads)
        self._centre = features.mean(axis=0)
        self._examples = features - self._centre
        self._reach = max(_NEAR * float(features.var(axis=0).sum()), 1e-6)
        self._linear = misfit * _linear_freedom(pads)
        self._offset = misfit * _BETWEEN_ROWS
        self._weights = _regress(self._kernel(loads), self._prior(loads), targets)

    def probabilities(self, loads: Floats) -> Floats:
        one = loads[np.newaxis]
        return softmax(self._prior(one) + self._kernel(one) @ self._weights).ravel()

    def _rows(self, loads: Floats) -> Floats:
        return np.array([rows_of(zones_of(row)) for row in np.where(self._used, loads, np.nan)])

    def _default(self, loads: Floats) -> Floats:
        return probabilities_with(self._directions, self._network, self._rows(loads))

    def _prior(self, loads: Floats) -> Floats:
        return _DEFAULT_WEIGHT * np.log(self._default(loads) + _PRIOR_FLOOR)

    def _features(self, loads: Floats) -> Floats:
        """Loads relative to the cushion's mean, which cancels weight and creep."""
        cushion = loads[:, [pad for pad in self._pads if pad < len(CUSHION_PADS)]]
        level = np.maximum(cushion, 0.0).mean(axis=1, keepdims=True) if cushion.size else 1.0
        relative: Floats = loads[:, self._pads] / np.maximum(level, _LIGHTEST_LOAD)
        return np.arcsinh(relative)

    def _kernel(self, loads: Floats) -> Floats:
        """How much each taught example counts for each of `loads`."""
        features, examples = self._features(loads) - self._centre, self._examples.T
        distances = np.square(features).sum(axis=1, keepdims=True) + np.square(examples).sum(axis=0)
        distances -= 2 * features @ examples
        near = _NEAR_EXAMPLES * np.exp(-distances / self._reach)
        kernel: Floats = near + features @ self._linear @ examples + self._offset
        return kernel


def _linear_freedom(pads: tuple[int, ...]) -> Floats:
    """The covariance that is expected of the pads' coefficients."""
    same, opposite = np.eye(len(PADS)), np.eye(len(PADS))[MIRRORED_PADS]
    freedom: Floats = _BETWEEN_ROWS * (same + opposite) / 2 + _BETWEEN_SIDES * (same - opposite) / 2
    return freedom[np.ix_(pads, pads)]


def _regress(kernel: Floats, prior: Floats, targets: Floats) -> Floats:
    """Newton steps with a fixed bound on the Hessian, so that the fit cannot overshoot."""
    shares = targets.sum(axis=1, keepdims=True)
    step = np.linalg.inv(shares * kernel / 2 + np.eye(len(kernel)))
    weights = np.zeros_like(targets)
    for _ in range(_STEPS):
        weights -= step @ (shares * softmax(prior + kernel @ weights) - targets + weights)
    return weights
