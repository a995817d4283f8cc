"""Fits the rhythm network, and scores it on people that it was not fitted on.

    python scripts/fit_rhythm.py RECORDINGS

RECORDINGS holds the folders named in FITTED_SETS. Needs the `fit` extra.
"""

import json
from collections.abc import Iterator
from copy import deepcopy
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from drivers.channels import BEAT_INTERVALS
from edge.evaluation.measures.rhythm import Verdict, figures_of
from edge.evaluation.records import Record, Span, find_sets
from edge.sampling.recording import Recording
from edge.settings.rhythm import RhythmSettings
from edge.signals.blocks import Flags, Floats, Series
from edge.vitals.beats import plausible
from edge.vitals.rhythm import network
from edge.vitals.rhythm.episodes import WINDOW_S, EpisodeFilter, log_odds
from edge.vitals.rhythm.intervals import enough
from edge.vitals.rhythm.network import FEWEST_INTERVALS, describe

FITTED_SETS = ("rr_afdb", "rr_ltafdb", "rr_mitdb")
CREDIT = (
    "Fitted on the MIT-BIH Atrial Fibrillation and Arrhythmia Databases (Moody and Mark) and the"
    " Long Term AF Database (Petrutiu, Sahakian and Swiryn), from PhysioNet under ODC-By 1.0."
)
FOLDS = 10
MINUTES_A_PERSON = 500
HARD_MINUTES_A_PERSON = 200
HARD_DOUBT = 0.05  # the probability given to the wrong answer
HIDDEN_UNITS = (32, 16)
EPOCHS, AVERAGED_EPOCHS = 20, 12
SETTINGS = RhythmSettings()
EACH_MINUTE_ALONE = RhythmSettings(change_probability=0.5)


class Minute(NamedTuple):
    end_s: float
    features: Floats
    steady: bool


class Person(NamedTuple):
    set_name: str
    spans: list[Span]
    minutes: list[Minute]  # all that the monitor would judge, labelled or not
    examples: Floats  # to fit on
    labels: list[bool]


def load(set_name: str, record: Record, rng: np.random.Generator) -> Person:
    parts = [block.series[BEAT_INTERVALS] for block in Recording(record.path).blocks()]
    beats = Series.joined(parts)
    spans = record.spans("af")
    truth = {span.end_s: bool(span.number("af")) for span in spans}
    minutes, examples, labels = [], [], []
    for end_s in np.arange(WINDOW_S, max(truth) + 1, WINDOW_S).tolist():
        intervals_ms = plausible(beats.between(end_s - WINDOW_S, end_s).values)
        if not enough(intervals_ms, SETTINGS):
            continue
        intervals_ms = intervals_ms[np.isfinite(intervals_ms)]
        features = describe(intervals_ms)
        minutes.append(Minute(end_s, features, network.is_steady(intervals_ms, SETTINGS)))
        if end_s in truth and rng.random() < MINUTES_A_PERSON / len(spans):
            varied = intervals_ms if truth[end_s] else as_if_younger(intervals_ms, rng)
            examples += [features, describe(as_if_from_a_pulse(varied, rng))]
            labels += [truth[end_s]] * 2
    return Person(set_name, spans, minutes, np.array(examples), labels)


def as_if_younger(intervals_ms: Floats, rng: np.random.Generator) -> Floats:
    """Often gives a smooth minute the wide swings of a healthy sleeper, which patients lack."""
    logs = np.log(intervals_ms / np.median(intervals_ms))
    if np.abs(np.diff(logs)).max() > 0.15 or rng.random() < 0.3:
        return intervals_ms
    if rng.random() < 0.5:
        logs *= min(rng.uniform(1, 4), 0.12 / (logs.std() + 1e-9))
    else:
        breaths = np.cumsum(rng.normal(1, 0.2, len(logs))) / rng.uniform(3, 7)
        logs = logs * rng.uniform(1, 2) + rng.uniform(0.02, 0.14) * np.sin(2 * np.pi * breaths)
    slower_ms = np.exp(logs) * rng.uniform(750, 1300)
    return slower_ms[np.cumsum(slower_ms) < 60_000]


def as_if_from_a_pulse(intervals_ms: Floats, rng: np.random.Generator) -> Floats:
    """At another rate, with unsure timing, the odd beat missed and part of the minute lost."""
    beats_ms = np.cumsum(intervals_ms) * rng.lognormal(0, 0.1)
    if rng.random() < 0.6:
        beats_ms += rng.normal(0, rng.uniform(0, 10), len(beats_ms))
    if rng.random() < 0.15:
        beats_ms = beats_ms[rng.random(len(beats_ms)) > 0.04]
    count = max(FEWEST_INTERVALS, round(len(beats_ms) * rng.uniform(0.66, 1.3)))
    return np.diff(beats_ms).clip(min=200)[:count]


def fit(people: list[Person], seed: int) -> Pipeline:
    """Sampling leaves rare rhythms to chance, so a second fit adds what the first found hard."""
    parts = [(person.examples, np.array(person.labels)) for person in people]
    first, rng = train(parts, seed), np.random.default_rng(seed)
    return train(parts + [hard_minutes(person, first, rng) for person in people], seed)


def hard_minutes(person: Person, model: Pipeline, rng: np.random.Generator) -> tuple[Floats, Flags]:
    truth = {span.end_s: bool(span.number("af")) for span in person.spans}
    labelled = [minute for minute in person.minutes if minute.end_s in truth]
    examples = np.array([minute.features for minute in labelled])
    labels = np.array([truth[minute.end_s] for minute in labelled])
    doubts = np.abs(model.predict_proba(examples)[:, 1] - labels)
    hard = rng.permutation(np.flatnonzero(doubts > HARD_DOUBT))[:HARD_MINUTES_A_PERSON]
    return examples[hard], labels[hard]


def train(parts: list[tuple[Floats, Flags]], seed: int) -> Pipeline:
    """The weights are the mean over the last epochs: any one epoch's are partly chance."""
    examples, labels = map(np.concatenate, zip(*parts, strict=True))
    scaler = StandardScaler()
    scaled = scaler.fit_transform(examples)
    classifier = MLPClassifier(
        HIDDEN_UNITS,
        alpha=0.2,
        batch_size=512,
        learning_rate_init=0.003,
        random_state=np.random.RandomState(seed),
    )
    epochs = []
    for _ in range(EPOCHS):
        classifier.partial_fit(scaled, labels, classes=[False, True])
        epochs.append(deepcopy(classifier))
    for name in ("coefs_", "intercepts_"):
        layers = zip(*(getattr(epoch, name) for epoch in epochs[-AVERAGED_EPOCHS:]), strict=True)
        setattr(classifier, name, [np.mean(layer, axis=0) for layer in layers])
    return make_pipeline(scaler, classifier)


def cross_validate(people: list[Person], seed: int) -> Iterator[tuple[Person, list[float]]]:
    """The evidence for each of a person's minutes, from a network that never saw them."""
    for fold in range(FOLDS):
        model = fit([person for n, person in enumerate(people) if n % FOLDS != fold], seed)
        for person in people[fold::FOLDS]:
            probabilities = model.predict_proba([minute.features for minute in person.minutes])
            evidence = [
                -np.inf if minute.steady else log_odds(af) - log_odds(SETTINGS.af_probability)
                for minute, (_, af) in zip(person.minutes, probabilities, strict=True)
            ]
            yield person, evidence


def verdicts_on(person: Person, evidence: list[float], settings: RhythmSettings) -> list[Verdict]:
    context = EpisodeFilter(settings)
    answers = {
        minute.end_s: context.judge(minute.end_s, own)
        for minute, own in zip(person.minutes, evidence, strict=True)
    }
    return [Verdict(span, answers.get(span.end_s)) for span in person.spans]


def after_a_change(verdicts: list[Verdict]) -> list[Verdict]:
    """The first labelled minute of each new rhythm, where the minutes before mislead."""
    return [b for a, b in pairwise(verdicts) if a.span.number("af") != b.span.number("af")]


def report(held_out: list[tuple[Person, list[float]]], settings: RhythmSettings) -> None:
    groups: dict[str, list[Verdict]] = {name: [] for name in (*FITTED_SETS, "after a change")}
    for person, evidence in held_out:
        verdicts = verdicts_on(person, evidence, settings)
        groups[person.set_name] += verdicts
        groups["after a change"] += after_a_change(verdicts)
    click.echo(f"change_probability = {settings.change_probability}")
    for name, verdicts in groups.items():
        click.echo(json.dumps({"set": name, **figures_of(verdicts)}))


def as_json(model: Pipeline) -> str:
    """The scaling is folded into the first layer."""
    scaler, classifier = model[0], model[1]
    weights, biases = list(classifier.coefs_), list(classifier.intercepts_)
    weights[0] = weights[0] / scaler.scale_[:, None]
    biases[0] = biases[0] - scaler.mean_ @ weights[0]
    layers = [
        {"weights": (w.round(4) + 0.0).tolist(), "biases": (b.round(4) + 0.0).tolist()}
        for w, b in zip(weights, biases, strict=True)
    ]
    return json.dumps({"credit": CREDIT, "layers": layers}, separators=(",", ":")) + "\n"


@click.command(help=__doc__)
@click.argument("recordings", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seed", default=0, help="For the choice of minutes and the first weights.")
@click.option("--dry-run", is_flag=True, help="Only score: leave the network as it is.")
def main(recordings: Path, seed: int, dry_run: bool) -> None:
    sets = find_sets(recordings)
    if missing := [name for name in FITTED_SETS if name not in sets]:
        raise click.UsageError(f"{recordings} lacks {', '.join(missing)}.")
    rng = np.random.default_rng(seed)
    people = [load(name, record, rng) for name in FITTED_SETS for record in sets[name]]
    held_out = list(cross_validate(people, seed))
    for settings in (SETTINGS, EACH_MINUTE_ALONE):
        report(held_out, settings)
    if dry_run:
        return
    path = Path(network.__file__).with_name(network.COEFFICIENTS)
    path.write_text(as_json(fit(people, seed)))
    click.echo(f"Wrote {path}")


if __name__ == "__main__":
    main()
