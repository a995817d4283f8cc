"""Households of four, enrolled from one upright sitting each and recognised from the next."""

import random
from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from edge.enrolment import timed_sittings
from edge.evaluation.records import Record, Score, percent
from edge.learnt import Learnt
from edge.learnt.people import People, Person, Traits
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.sitting.identity.match import recognise

HOUSEHOLD = 4
HOUSEHOLDS = 500


def score_identity(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    if methods and "default" not in methods:
        return
    takes = {name: both for name, both in _upright_takes(records, settings).items() if both[1:]}
    if len(takes) < HOUSEHOLD:
        return
    rng = random.Random(0)
    counts: Counter[str] = Counter()
    for _ in range(HOUSEHOLDS):
        visitors = rng.sample(sorted(takes), min(len(takes), 2 * HOUSEHOLD))
        members = visitors[:HOUSEHOLD]
        people = People(tuple(_enrolled(name, takes[name][0]) for name in members))
        for name in visitors:
            second = takes[name][1]
            match = recognise(second, people, settings.identity) if second else None
            role = "member" if name in members else "stranger"
            counts[role] += 1
            if match:
                counts["right" if match.person.id == name else f"wrong {role}"] += 1
    figures = {
        "people": len(takes),
        "named_correctly_pct": percent(counts["right"], counts["member"]),
        "named_wrongly_pct": percent(counts["wrong member"], counts["member"]),
        "strangers_named_pct": percent(counts["wrong stranger"], counts["stranger"]),
    }
    yield Score("identity", "default", figures)


def _enrolled(name: str, sitting: Traits | None) -> Person:
    return Person(name, name, sittings=(sitting,) if sitting else ())


def _upright_takes(records: Sequence[Record], settings: Settings) -> dict[str, list[Traits | None]]:
    """Each person's upright spans in order. One without traits is None: a miss."""
    takes: dict[str, list[Traits | None]] = {}
    for record in records:
        spans = [s for s in record.spans("person") if s.truth.get("posture") == "upright"]
        if not spans:
            continue
        recording = Recording(record.path)
        sittings = timed_sittings(recording.channels, recording.blocks(), settings)
        for span in spans:
            within = (traits for t, traits in sittings if span.start_s <= t <= span.end_s)
            takes.setdefault(span.truth["person"], []).append(next(within, None))
    return takes
