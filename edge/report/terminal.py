"""A summary laid out for the terminal. Users' text goes in as `Text`, never as markup."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from edge.measurements import Measurement
from edge.reading import REASON_WORDS, Event, Reason
from edge.report.summary import LISTED, Summary, Tally
from edge.text import printable

URGENT_EVENTS = ("fall_warning", "possible_fall")

_BAR_CHARS = 24

Cells = Sequence[str | Text]


def print_summary(name: str, channels: Sequence[str], summary: Summary) -> None:
    length = duration(summary.end_s - summary.start_s)
    counted = channels[0] if len(channels) == 1 else f"{len(channels)} channels"
    heading = Text.assemble((printable(name), "bold"), (f"  {length}, {counted}", "dim"))
    parts: list[RenderableType] = []
    for title, rows in (
        ("Sittings", _sittings(summary)),
        ("Posture", _postures(summary)),
        ("Measurements", _measurements(summary)),
        ("Events", _events(summary)),
        ("Alarms, with nobody answering", _alarms(summary)),
    ):
        if table := _table(rows):
            parts += [Text(f"\n{title}", "bold cyan"), Padding(table, (0, 0, 0, 2))]
    console = Console()
    with console.capture() as capture:
        console.print(heading, soft_wrap=True)
        console.print(Group(*parts))
    text = "".join(line.rstrip() + "\n" for line in capture.get().splitlines())
    print(text.encode(console.encoding, "replace").decode(console.encoding))


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def clock(seconds: float) -> str:
    whole = int(seconds)
    return f"{whole // 3600}:{whole // 60 % 60:02}:{whole % 60:02}"


def _percent(part: float, whole: float) -> str:
    share = 100 * part / whole
    return "<1 %" if 0 < share < 0.5 else f"{share:.0f} %"


def _table(rows: Iterable[Cells]) -> Table | None:
    table = Table.grid(padding=(0, 2))
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(cell) for cell in row))
    return table if table.row_count else None


def _sittings(summary: Summary) -> Iterator[Cells]:
    for sitting in summary.sittings:
        start, end = (clock(t - summary.start_s) for t in (sitting.start_s, sitting.end_s))
        length = duration(sitting.end_s - sitting.start_s)
        yield f"{start} to {end}", length, printable(sitting.person or "")
    if unlisted := summary.sitting_count - len(summary.sittings):
        yield (f"and {unlisted} more",)
    if summary.sitting_count > 1:
        yield "in all", duration(summary.seated_ms / 1000)
    if not summary.sitting_count:
        yield ("none",)
    for reason, elapsed_ms in summary.unknown.most_common():
        if elapsed_ms > 2000:
            yield "not known", duration(elapsed_ms / 1000), Text(REASON_WORDS[reason], "dim")


def _postures(summary: Summary) -> Iterator[Cells]:
    total = summary.seated_ms
    shares = summary.postures.most_common()
    if shares and (unknown_ms := total - summary.postures.total()):
        shares.append(("not known", unknown_ms))
    for posture, elapsed_ms in shares:
        share = Text(f"{_percent(elapsed_ms, total):>5}")
        yield posture, share, Text("━" * round(_BAR_CHARS * elapsed_ms / total), "cyan")


def _measurements(summary: Summary) -> Iterator[Cells]:
    if not summary.seated_ms:
        return
    absent: dict[str, list[str]] = {}
    for measure, tally in summary.tallies.items():
        if not tally.values:
            reason = tally.reasons.most_common(1)[0][0]
            absent.setdefault(REASON_WORDS[reason], []).append(measure.label.lower())
            continue
        yield measure.label, _value(measure, tally)
        if tally.reasons:
            yield "", Text(_missing(tally.reasons, summary.seated_ms), "dim")
    for index, (why, labels) in enumerate(absent.items()):
        yield "" if index else "Not measured", Text(f"{', '.join(labels)}: {why}", "dim")


def _value(measure: Measurement, tally: Tally) -> Text:
    if measure.field == "af":
        if not tally.values[True]:
            return Text("no sign of atrial fibrillation", "bold")
        share = _percent(tally.values[True], tally.values.total())
        return Text(f"like atrial fibrillation for {share} of the time measured", "bold yellow")
    if measure.is_flag:
        return Text(f"for {_percent(tally.values[True], tally.values.total())} of the time", "bold")
    low, median, high = (f"{tally.quantile(q):z.{measure.decimals}f}" for q in (0.05, 0.5, 0.95))
    spread = f", mostly {low} to {high}" if low != high else ""
    space = "" if measure.unit == "°" else " "
    return Text.assemble((f"{median}{space}{measure.unit}", "bold"), spread)


def _missing(reasons: Counter[Reason], seated_ms: int) -> str:
    return "\n".join(
        f"missing for {_percent(elapsed_ms, seated_ms)}: {REASON_WORDS[reason]}"
        for reason, elapsed_ms in reasons.most_common(3)
    )


def _events(summary: Summary) -> Iterator[Cells]:
    for event in summary.events:
        style = "bold red" if event.event in URGENT_EVENTS else ""
        name = Text(event.event.replace("_", " "), style)
        yield clock(event.t - summary.start_s), name, Text(_details(event), "dim")
    listed = Counter(event.event for event in summary.events)
    for kind, count in (summary.event_counts - listed).items():
        yield "later", kind.replace("_", " "), f"{count} more"
    if not summary.events:
        yield ("none",)


def _alarms(summary: Summary) -> Iterator[Cells]:
    if summary.alarms is None:
        return
    episodes = list(summary.alarms.values())
    urgent = [e for e in episodes if e.priority == "high" and e.paged_s is not None]
    # However many reminders there are, they must not crowd out an urgent page.
    listed = [*urgent, *[e for e in episodes if e not in urgent][:LISTED]]
    for episode in sorted(listed, key=lambda episode: episode.raised_s):
        paged_s, cleared_s = episode.paged_s, episode.cleared_s
        story = "never paged" if paged_s is None else f"paged at {clock(paged_s - summary.start_s)}"
        if cleared_s is not None:
            story += f", over at {clock(cleared_s - summary.start_s)}"
        title = Text(episode.title, "bold red" if episode in urgent else "")
        yield (
            clock(episode.raised_s - summary.start_s),
            title,
            f"{episode.priority} priority, {story}",
        )
    if unlisted := len(episodes) - len(listed):
        yield "later", f"{unlisted} more"
    check_ins = summary.event_counts["check_in"]
    yield "in all", f"urgent pages: {len(urgent)}", f"check-ins: {check_ins}"


def _details(event: Event) -> str:
    simple = ((k, v) for k, v in event.details.items() if isinstance(v, str | int | float))
    return printable(", ".join(f"{key}: {value}" for key, value in simple))
