"""Fits the default posture model, and prints its recall on people held out of the fit.

    python scripts/fit_posture.py RECORDINGS/pads_abid RECORDINGS/pads_unibo

Give it openly licensed sets only, and name them in CREDIT. It needs the `fit` extra.
"""

import json
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from sklearn.cluster import KMeans
from sklearn.linear_model import LogisticRegression

from drivers.channels import CUSHION_PADS, PADS
from edge.evaluation.measures.posture import labelled_readings
from edge.evaluation.records import find_sets
from edge.learnt import Learnt
from edge.reading import POSTURES
from edge.settings import Settings
from edge.sitting.posture import default
from edge.sitting.posture.default import Network, expanded, features_of, surfaces_of
from edge.sitting.posture.taught import MIRRORED_PADS, MIRRORED_POSTURES
from edge.sitting.posture.zones import zones_of

CREDIT = (
    "Fitted on made-up chairs, and on recordings by mohamedaliabid10 (MIT) and by Gualtieri,"
    " Marchesini and Sanfelici (MIT), with their authors' posture labels."
)
CENTRES = 48
FOLDS = 5
REAL_PER_POSTURE = 400
MADE_UP_PER_POSTURE = 600
# Against the real recordings. They decide what they can; the made-up chairs cover the rest.
MADE_UP_WEIGHT = {"cushion": 0.2, "both": 0.5, "backrest": 1.0}

ROW = np.repeat(range(6), (3, 3, 3, 2, 3, 2))  # front, mid, rear, shoulder, chest, lumbar
LEFTWARD = np.array([pad.endswith("left") - pad.endswith("right") for pad in PADS])
ON_CUSHION = np.isin(PADS, CUSHION_PADS)
SURFACE_PADS = {"cushion": ON_CUSHION, "both": ON_CUSHION | True, "backrest": ~ON_CUSHION}


class Samples(NamedTuple):
    loads: np.ndarray
    postures: np.ndarray
    people: np.ndarray

    def where(self, chosen):
        return Samples(*(part[chosen] for part in self))


def read_set(folder):
    rows = [
        ([reading.pads.get(pad) for pad in PADS], POSTURES.index(posture), f"{folder}/{person}")
        for records in find_sets(folder).values()
        for record in records
        for posture, person, reading in labelled_readings(record, Settings(), Learnt())
    ]
    loads, postures, people = zip(*rows, strict=True)
    return Samples(np.array(loads, dtype=float), np.array(postures), np.array(people))


def made_up_rows(posture, between):
    """Each row's load on a random chair, changed by what the posture does on any chair."""
    front, lumbar = between(0.4, 1.1), between(0.8, 2.0)
    shoulder = between(0.1, 1.2) if between(0, 1) < 0.6 else 0.0  # many sitters never touch it
    rows = np.array([front, 1, 2 - front, shoulder, (shoulder + lumbar) / 2, lumbar])
    rows[3:] /= rows[3:].mean()
    if posture == "forward":  # the backrest is let go, from the top down
        rows[:3] *= between(1, 1.7), between(1, 1.2), between(0.6, 1.1)
        rows[3:] *= 0, 0, max(0, between(-0.4, 0.4))
    elif posture == "back":  # the pelvis slides forward, and the shoulders take the lumbar's load
        rows[:3] *= between(1.2, 2), between(1, 1.3), between(0.1, 0.7)
        rows[4:] *= between(0.8, 1.5), between(0, 0.7)
        rows[3] += between(0.5, 2)
    elif posture != "upright":
        rows[3:] *= between(0.2, 1.1)
    return rows


def made_up_loads(posture, rng):
    lean = {"left": 1, "right": -1}.get(posture, 0)
    shift = lean * np.where(ON_CUSHION, rng.uniform(0.2, 0.6), rng.uniform(0.2, 1))
    size = np.where(ON_CUSHION, rng.lognormal(0, 0.25), rng.lognormal(0, 0.35))
    loads = made_up_rows(posture, rng.uniform)[ROW] * (1 + LEFTWARD * shift) * size
    loads *= rng.lognormal(0, 0.2, len(PADS))
    if rng.random() < 0.5:
        loads[ROW == 4] = np.nan  # no chest row
    if rng.random() < 0.4:
        loads[rng.integers(len(PADS))] = rng.choice([np.nan, 0.0, 0.0])  # dead, or stuck at zero
    return loads


def features(loads, surfaces):
    kept = np.where(SURFACE_PADS[surfaces], loads, np.nan)
    return np.array([features_of(zones_of(row)) for row in kept])


def fit(surfaces, real):
    rng = np.random.default_rng(0)
    postures = np.repeat(range(len(POSTURES)), MADE_UP_PER_POSTURE)
    loads = np.array([made_up_loads(POSTURES[posture], rng) for posture in postures])
    weights = np.full(len(loads), MADE_UP_WEIGHT[surfaces] / MADE_UP_PER_POSTURE)
    for posture in np.unique(real.postures):
        drawn = real.where(rng.choice(np.flatnonzero(real.postures == posture), REAL_PER_POSTURE))
        loads, postures = np.vstack((loads, drawn.loads)), np.append(postures, drawn.postures)
        weights = np.append(weights, np.full(REAL_PER_POSTURE, 1 / REAL_PER_POSTURE))
    # With its mirror image, no chair's own lopsidedness is learnt.
    inputs = features(np.vstack((loads, loads[:, MIRRORED_PADS])), surfaces)
    return fit_network(
        inputs, np.append(postures, MIRRORED_POSTURES[postures]), np.tile(weights, 2)
    )


def fit_network(inputs, postures, weights):
    clusters = KMeans(CENTRES, n_init=1, random_state=0).fit(inputs, sample_weight=weights)
    centres = clusters.cluster_centers_.round(2)
    # In this basis the penalty favours smooth functions, as in kernel regression.
    width = inputs.shape[1]
    values, vectors = np.linalg.eigh(expanded(centres, centres)[:, width:])
    basis = np.eye(width + CENTRES)
    basis[width:, width:] = 3 * vectors / np.sqrt(values + 1e-3)
    model = LogisticRegression(C=18, max_iter=500)
    model.fit(expanded(inputs, centres) @ basis, postures, sample_weight=weights)
    return Network(centres, (basis @ model.coef_.T).round(3), model.intercept_.round(3))


def held_out_recalls(surfaces, real, scored):
    folds = np.unique(scored.people, return_inverse=True)[1] % FOLDS
    answers = np.empty_like(scored.postures)
    for fold in np.unique(folds):
        pupils = scored.where(folds == fold)
        network = fit(surfaces, real.where(~np.isin(real.people, pupils.people)))
        answers[folds == fold] = network.probabilities(features(pupils.loads, surfaces)).argmax(1)
    return [np.mean(answers[scored.postures == p] == p) for p in range(len(POSTURES))]


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, required=True, type=click.Path(exists=True, path_type=Path))
def main(folders):
    sets = {folder.name: read_set(folder) for folder in folders}
    everything = Samples(*map(np.concatenate, zip(*sets.values(), strict=True)))
    layouts = np.array([surfaces_of(zones_of(loads)) for loads in everything.loads])
    real = {surfaces: everything.where(layouts == surfaces) for surfaces in SURFACE_PADS}
    networks = {
        surfaces: {name: part.tolist() for name, part in fit(surfaces, samples)._asdict().items()}
        for surfaces, samples in real.items()
    }
    model = json.dumps({"credit": CREDIT, "networks": networks}, separators=(",", ":"))
    Path(default.__file__).with_name(default.MODEL_FILE).write_text(model + "\n")
    for name, samples in sets.items():
        surfaces = surfaces_of(zones_of(samples.loads[0]))
        recalls = held_out_recalls(surfaces, real[surfaces], samples)
        each = ", ".join(f"{p} {recall:.0%}" for p, recall in zip(POSTURES, recalls, strict=True))
        click.echo(f"{name}, people held out: {np.mean(recalls):.1%} ({each})")


if __name__ == "__main__":
    main()
