"""Running totals of the monitor's output."""

from collections import Counter
from dataclasses import dataclass, field

from edge.measurements import MEASUREMENTS
from edge.reading import Event, Reading, Reason

LISTED = 20  # sittings, and events of each kind; the rest are only counted

_SITTING_EVENTS = ("sat_down", "stood_up")


@dataclass
class Tally:
    """Milliseconds spent at each rounded value, and without a value for each reason."""

    values: Counter[float] = field(default_factory=Counter)
    reasons: Counter[Reason] = field(default_factory=Counter)

    def quantile(self, share: float) -> float:
        remaining = share * self.values.total()
        for value in sorted(self.values):
            remaining -= self.values[value]
            if remaining <= 0:
                break
        return value


@dataclass
class Sitting:
    start_s: float
    end_s: float
    person: str | None = None


@dataclass
class Episode:
    """One alarm of a dry run."""

    title: str
    priority: str
    raised_s: float
    paged_s: float | None = None
    cleared_s: float | None = None


class Summary:
    """Each reading stands for the time since the one before, counted in milliseconds."""

    def __init__(self, start_s: float, with_alarms: bool = False) -> None:
        self.start_s = self.end_s = start_s
        self.seated_ms = 0
        self.unknown: Counter[Reason] = Counter()  # why presence could not be told
        self.sittings: list[Sitting] = []
        self.sitting_count = 0
        self.postures: Counter[str] = Counter()
        self.tallies = {m: Tally() for m in MEASUREMENTS if m.in_report}
        self.events: list[Event] = []
        self.event_counts: Counter[str] = Counter()
        self.alarms: dict[str, Episode] | None = {} if with_alarms else None  # by id
        self._sitting: Sitting | None = None

    def add(self, output: Reading | Event) -> None:
        if isinstance(output, Reading):
            self._add_reading(output)
        elif self.alarms is not None and (alarm := output.details.get("alarm")):
            episode = self.alarms.setdefault(
                alarm["id"], Episode(alarm["title"], alarm["priority"], output.t)
            )
            if alarm["level"] and episode.paged_s is None:
                episode.paged_s = output.t
            if output.event == "alarm_cleared":
                episode.cleared_s = output.t
        elif output.event in _SITTING_EVENTS:
            self._set_seated(output.event == "sat_down", output.t)
        else:
            self.event_counts[output.event] += 1
            if self.event_counts[output.event] <= LISTED:
                self.events.append(output)

    def _add_reading(self, reading: Reading) -> None:
        elapsed_ms = max(1, round(1000 * (reading.t - self.end_s)))
        if reading.occupied is None:
            self.unknown[reading.reasons["occupied"]] += elapsed_ms
        elif reading.occupied != (self._sitting is not None):  # with no event, as without pads
            self._set_seated(reading.occupied, self.end_s)
        self.end_s = reading.t
        if not reading.occupied or self._sitting is None:
            return
        self._sitting.end_s = reading.t
        self._sitting.person = reading.person or self._sitting.person
        self.seated_ms += elapsed_ms
        if reading.posture is not None:
            self.postures[reading.posture] += elapsed_ms
        for measure, tally in self.tallies.items():
            if (value := getattr(reading, measure.field)) is None:
                tally.reasons[reading.reasons[measure.field]] += elapsed_ms
            else:
                tally.values[round(value, measure.decimals)] += elapsed_ms

    def _set_seated(self, seated: bool, t: float) -> None:
        if seated and self._sitting is None:
            self._sitting = Sitting(t, t)
            self.sitting_count += 1
            if self.sitting_count <= LISTED:
                self.sittings.append(self._sitting)
        elif not seated and self._sitting is not None:
            self._sitting.end_s = t
            self._sitting = None
