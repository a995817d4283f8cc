"""The `network` method: detects atrial fibrillation (AF) in a minute of beat intervals.

Irregularity alone does not show AF, since ectopic beats and breathing vary the intervals too. But
AF is irregular at every lag and never repeats, whereas ectopic beats come in recurring patterns
with even runs between them, and a healthy heart's changes are smooth. `describe` measures those
properties on the logarithms of the intervals, so that every difference is a relative one. A small
neural network, fitted by scripts/fit_rhythm.py, turns the features into log odds.
"""

import json
import math
from functools import cache
from importlib.resources import files

import numpy as np

from edge.settings.rhythm import RhythmSettings
from edge.signals.blocks import Floats
from edge.vitals.rhythm.episodes import log_odds

FEWEST_INTERVALS = 16

_LAGS = 4
_MEMORY = 8  # beats, enough to span a breath
_LAG_TABLE = np.abs(np.arange(_MEMORY)[:, None] - np.arange(_MEMORY))
_PERCENTILES = np.array([10, 25, 50, 75, 90]) / 100
_FINEST_STEP = 0.01  # smaller differences say more about the sensor's clock than about the heart
_MATCH_TOLERANCES = (0.03, 0.08)

COEFFICIENTS = "network.json"


def describe(intervals_ms: Floats) -> Floats:
    """Needs at least FEWEST_INTERVALS."""
    logs = np.log(intervals_ms / 1000)
    levels = _percentiles(logs)
    sizes = np.concatenate((_steps(logs), np.diff(levels)))
    distances = np.abs(logs[:, None] - logs)
    np.fill_diagonal(distances, np.inf)
    pairs = np.maximum(distances[1:, 1:], distances[:-1, :-1])
    triples = np.maximum(pairs[1:, 1:], pairs[:-1, :-1])
    nearest_triples = _percentiles(triples.min(axis=0))
    return np.concatenate(
        (
            np.log(np.concatenate((sizes, nearest_triples)) + _FINEST_STEP),
            _sample_entropies(distances, pairs),
            _predictability(logs),
            _predictability(logs.clip(levels[1], levels[-2])),
            [levels[len(levels) // 2]],
        )
    )


def _percentiles(values: Floats) -> Floats:
    """Along the last axis, by nearest rank: np.percentile would take most of the time."""
    ranks = (_PERCENTILES * values.shape[-1]).astype(np.intp)
    return np.sort(values)[..., ranks]


def _steps(logs: Floats) -> Floats:
    """Percentiles of the change at each lag, and of what a 3-point median keeps and removes."""
    before, middle, after = logs[:-2], logs[1:-1], logs[2:]
    smooth = np.maximum(np.minimum(before, middle), np.minimum(np.maximum(before, middle), after))
    count = len(logs) - _LAGS
    changes = [logs[lag : lag + count] - logs[:count] for lag in range(1, _LAGS + 1)]
    changes.append(smooth[2:] - smooth[:-2])
    changes.append((before - 2 * middle + after)[2:])
    return _percentiles(np.abs(changes)).ravel()


def _sample_entropies(distances: Floats, pairs: Floats) -> Floats:
    """At each tolerance: the sample entropy, and the negative log of the share of matches."""
    matches = [
        [np.count_nonzero(table < tolerance) + 1 for tolerance in _MATCH_TOLERANCES]
        for table in (distances, pairs)
    ]
    single, double = np.log(matches)
    return np.concatenate((single - double, np.log(distances.size) - single))


def _predictability(logs: Floats) -> Floats:
    """The autocorrelations, and the share of the variance that the beats before cannot explain."""
    centred = logs - logs.sum() / len(logs)
    products = np.correlate(np.concatenate((centred, np.zeros(_MEMORY))), centred)
    products[0] += len(logs) * (_FINEST_STEP / 2) ** 2
    correlations = products / products[0]
    weights = np.linalg.solve(correlations[_LAG_TABLE], correlations[1:])
    return np.append(correlations[1 : _LAGS + 1], np.log(1 - weights @ correlations[1:]))


def evidence(intervals_ms: Floats, settings: RhythmSettings) -> float:
    """Log odds, counted from `af_probability`: above zero, these intervals alone say AF."""
    if is_steady(intervals_ms, settings):
        return -math.inf
    return _af_log_odds(intervals_ms) - log_odds(settings.af_probability)


def is_steady(intervals_ms: Floats, settings: RhythmSettings) -> bool:
    """The network would take a sensor's jitter on a fast, even pulse for fast fibrillation."""
    small = np.abs(intervals_ms[1:] - intervals_ms[:-1]) < settings.min_af_step_ms
    return bool(np.count_nonzero(small) > len(small) / 2)


def _af_log_odds(intervals_ms: Floats) -> float:
    *hidden, (output_weights, output_bias) = _layers()
    activity = describe(intervals_ms)
    for weights, biases in hidden:
        activity = np.maximum(activity @ weights + biases, 0)
    return float((activity @ output_weights + output_bias)[0])


@cache
def _layers() -> list[tuple[Floats, Floats]]:
    document = json.loads(files(__package__).joinpath(COEFFICIENTS).read_bytes())
    return [(np.array(layer["weights"]), np.array(layer["biases"])) for layer in document["layers"]]
