"""What would have reached a caregiver, with nobody there to answer a check-in.

A reference's `emergency` column marks the spans in which a page is due, as in an exported incident.
Every other urgent page is a false one.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence

from edge.dry_run import add_alarms, urgent_pages
from edge.evaluation.records import Record
from edge.evaluation.scores import Score
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.reading import Event
from edge.sampling.recording import Recording
from edge.settings import Settings

# A page this long before a marked emergency is for it: an incident's span begins at the old page.
EARLY_S = 120.0


def score(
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
