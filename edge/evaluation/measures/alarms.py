"""What would have reached a caregiver, with nobody there to answer a check-in.

A reference's `emergency` column marks the spans in which a page is due, as in an exported incident.
Every other urgent page is a false one.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from edge.dry_run import add_alarms, urgent_pages
from edge.evaluation.records import Record, Score, each_method
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Event, Reading
from edge.sampling.recording import Recording
from edge.settings import Settings
from edge.sitting.fall.stage import has_rows_to_time

# A page up to this long before a marked emergency counts for it. An exported incident's span starts
# at the original page, and a newer monitor may page sooner.
EARLY_S = 120.0


def score_alarms(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    if methods and "default" not in methods:
        return
    counts: Counter[str] = Counter()
    for record in records:
        counts += _count(record, settings, learnt)
    if not (hours := counts["seconds"] / 3600):
        return
    figures: dict[str, float | None] = {
        "hours": round(hours, 2),
        "urgent_pages": counts["pages"],
        "pages_an_hour": round(counts["pages"] / hours, 2),
        "check_ins": counts["check_ins"],
        "check_ins_an_hour": round(counts["check_ins"] / hours, 2),
    }
    if any(record.spans("emergency") for record in records):
        figures |= {name: counts[name] for name in ("emergencies", "paged", "false_pages")}
    yield Score("alarms", "default", figures)


def _count(record: Record, settings: Settings, learnt: Learnt) -> Counter[str]:
    recording = Recording(record.path)
    monitor = Monitor(recording.channels, settings, learnt)
    if not monitor.judgement.has_input:
        return Counter()
    add_alarms(monitor, settings)
    events: list[Event] = []
    seconds = 0
    for output in monitor.run(recording.blocks()):
        if isinstance(output, Event):
            events.append(output)
        else:
            seconds += 1
    pages_s = [page.t for page in urgent_pages(events)]
    spans = [span for span in record.spans("emergency") if span.number("emergency")]
    due = [[span.start_s - EARLY_S <= t <= span.end_s for t in pages_s] for span in spans]
    return Counter(
        seconds=seconds,
        pages=len(pages_s),
        check_ins=sum(event.event == "check_in" for event in events),
        emergencies=len(spans),
        paged=sum(map(any, due)),
        false_pages=len(pages_s) - sum(map(any, zip(*due, strict=True))),
    )


def score_falls(
    records: Sequence[Record], settings: Settings, learnt: Learnt, methods: Collection[str]
) -> Iterator[Score]:
    """Counts false fall warnings. Nobody falls in a set that has posture references."""
    if not any(record.spans("posture") for record in records):
        return
    can_time_rows = all(has_rows_to_time(Recording(record.path).channels) for record in records)
    for method, chosen in each_method(settings, "fall", methods):
        if method != "drain" and not can_time_rows:
            continue
        events: Counter[str] = Counter()
        seated_s = 0
        for record in records:
            outputs = record.run(chosen, learnt)
            events.update(out.event for out in outputs if isinstance(out, Event))
            seated_s += sum(isinstance(out, Reading) and bool(out.occupied) for out in outputs)
        figures: dict[str, float | None] = {
            "warnings": events["fall_warning"],
            "possible_falls": events["possible_fall"],
            "seated_hours": round(seated_s / 3600, 2),
        }
        yield Score("falls", method, figures)
