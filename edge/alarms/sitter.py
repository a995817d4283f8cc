"""The alarms about the person in the chair. Their delays run on the sample clock."""

import math
import operator

import msgspec

from edge.alarms.rules import NOBODY, Raiser, Sustained, Who
from edge.judgement.doubts import WARNINGS, Limits
from edge.messages.alarm_kinds import SLIDING_TITLE
from edge.reading import Concern, Event, Reading, Reason

RATE_CLEAR_S = 30.0
# For this long, a call for help from an empty chair is taken to be about its last sitter.
NEARBY_S = 600.0
HOUR_S = 3600.0
# Breathing that is too slow to count has been so for at least this long when it is first reported.
THREE_SLOW_BREATHS_S = 27.0
# Before the same notice is given again.
PAUSES_NOTICE_S = 20 * HOUR_S


RATES = {
    "breathing_slow": ("respiration_bpm", operator.le, "Breathing has been at or under"),
    "breathing_fast": ("respiration_bpm", operator.ge, "Breathing has been at or over"),
    "heart_slow": ("heart_bpm", operator.le, "The heart rate has been at or under"),
    "heart_fast": ("heart_bpm", operator.gt, "The heart rate has been over"),
}
SLUMP_TEXT = "The sitter has slumped forward and could fall. Please check on them."
SLIDING_TEXT = "The sitter is sliding towards the edge and could fall. Please check on them."
FALL_TEXTS = {
    "forward": "The sitter may have fallen forward out of the chair.",
    "sideways": "The sitter may have fallen sideways out of the chair.",
    "slid_out": "The sitter may have slid out of the chair.",
    "chair_tipped": "The chair has tipped over, and the sitter may have fallen.",
}
FALL_TEXT = "The sitter may have fallen from the chair."
UNRESPONSIVE_TEXTS: dict[Concern | None, str] = {
    "no_heartbeat": "The chair can no longer feel a heartbeat",
    "breathing_pause": "The sitter's breathing has paused",
    "gasping": "The sitter's breaths are very far apart",
    "collapsed": "The sitter is slumped and not moving",
}
HELP_TEXT = "Someone held the chair's button down to call for help."
RHYTHM_TEXT = (
    "The pulse has been irregular for several minutes. This is not an emergency or a diagnosis,"
    " but please ask a doctor to check it."
)


class Timers(msgspec.Struct):
    """The delays that are running. They are lengths of time, so they outlast a restart."""

    who: Who = NOBODY  # kept after they leave: a fall is reported from an empty chair
    empty_s: float = 0.0
    away_s: dict[str, float] = {}  # by the kind of alarm that is waiting for their return
    earlier_seated_s: float = 0.0  # of this sitting, before a restart
    unshifted_s: float = 0.0
    rates: dict[str, Sustained] = {}
    pauses_ago_s: list[float] = []  # those of the last hour that ended by themselves
    # Until the notice about those may be given again, by the person's id.
    notices_s: dict[str, float] = {}


class SitterRules:
    def __init__(self, raiser: Raiser) -> None:
        self._raiser = raiser
        self.timers = Timers()
        self._now_s = math.inf
        self._saw_slump = self._in_emergency = False

    @property
    def who(self) -> Who:
        return self.timers.who

    def limits(self) -> Limits:
        """What the judgement is to go by, for this sitter at this hour."""
        raiser, who = self._raiser, self.who
        return Limits(raiser.in_force(who), raiser.has_own_delay("no_breathing", who))

    def on_event(self, event: Event) -> None:
        timers = self.timers
        match event.event:
            case "possible_fall" if not self._raiser.applies("possible_fall", self.who):
                self.note_leaving()  # no `stood_up` follows, so nothing else would tell of it
            case "possible_fall":
                text = FALL_TEXTS.get(event.details.get("cause", ""), FALL_TEXT)
                self._raiser.happened("possible_fall", f"{text} Please go to them now.", self.who)
            case "rhythm_advisory":
                self._raiser.happened("irregular_rhythm", RHYTHM_TEXT, self.who, self.who.id)
            case "breathing_resumed" if event.details["pause_s"] and not self._in_emergency:
                # A length of 0 was faint breathing, and what ends a pause in an arrest is a gasp.
                self._count_pause()
            case "weight_shift":
                timers.unshifted_s = 0.0
            case "stood_up":
                self.note_leaving()

    def on_reading(self, reading: Reading) -> None:
        elapsed_s = max(reading.t - self._now_s, 0.0)
        self._now_s = reading.t
        self.pass_time(elapsed_s)
        if reading.occupied:
            self.timers.who, self.timers.empty_s = Who(reading.person, reading.person_id), 0.0
        self._watch_slump(reading)
        self._watch_life(reading)
        self._watch_rates(reading, elapsed_s)
        if reading.occupied is None:
            return  # a blind chair neither raises nor clears the rest
        self._watch_absence(reading)
        self._watch_stillness(reading)

    def pass_time(self, elapsed_s: float) -> None:
        """Also for the time that the daemon was down."""
        timers = self.timers
        timers.empty_s += elapsed_s
        timers.unshifted_s += elapsed_s
        timers.away_s = {kind: s + elapsed_s for kind, s in timers.away_s.items()}
        timers.pauses_ago_s = [s + elapsed_s for s in timers.pauses_ago_s if s < HOUR_S]
        timers.notices_s = {k: s - elapsed_s for k, s in timers.notices_s.items() if s > elapsed_s}

    def note_leaving(self) -> None:
        # Decided now, or going to bed at nine would sound the alarm when its hours begin.
        kinds = (k for k in ("left_chair", "not_back") if self._raiser.applies(k, self.who))
        self.timers.away_s = dict.fromkeys(kinds, 0.0)

    def call_for_help(self) -> None:
        nearby = self.timers.empty_s <= NEARBY_S
        self._raiser.happened("call_for_help", HELP_TEXT, self.who if nearby else NOBODY)

    def forget(self, person_id: str) -> None:
        timers = self.timers
        timers.notices_s.pop(person_id, None)
        if self.who.id == person_id:
            timers.who, timers.pauses_ago_s = NOBODY, []

    def _delay_s(self, kind: str) -> float:
        return self._raiser.rules(self.who)[kind].delay_s

    def _watch_slump(self, reading: Reading) -> None:
        slumped = reading.concern in WARNINGS
        self._saw_slump |= slumped
        # After a restart the judgement may never have known of the slump, so it takes evidence.
        safe = reading.position == "supported" or reading.voluntary_movement
        over = self._saw_slump or safe or reading.occupied is False
        sliding = reading.concern == "sliding"
        self._raiser.report(
            "slump",
            slumped or (False if over else None),
            SLIDING_TEXT if sliding else SLUMP_TEXT,
            self.who,
            title=SLIDING_TITLE if sliding else None,
            page_in_s=self._delay_s("slump") - (reading.asked_s or 0.0),
        )

    def _watch_life(self, reading: Reading) -> None:
        report, condition = self._raiser.report, reading.condition
        # "Unknown" ends none of these alarms: it is what the chair says just after a restart.
        unless_safe = False if condition in ("well", "empty") else None

        self._in_emergency = condition in ("not_breathing", "unresponsive")

        pause_s = reading.breathing_pause_s
        lack = "no breathing and no heartbeat" if reading.heartbeat is False else "no breathing"
        length = f" for {_spoken(pause_s)}" if pause_s and reading.heartbeat is not False else ""
        text = f"The chair has felt {lack}{length}. Please go now."
        report("no_breathing", condition == "not_breathing" or unless_safe, text, self.who)

        trouble = UNRESPONSIVE_TEXTS.get(reading.concern)
        unanswered = condition == "unresponsive" and trouble is not None
        text = f"{trouble}, and they did not answer the chair's chime. Please go now."
        report("unresponsive", unanswered or unless_safe, text, self.who)

        unmeasured_s = reading.unmeasured_s or 0.0
        text = (
            f"Somebody or something is in the chair, but it has felt no sign of life for"
            f" {_spoken(unmeasured_s)} and cannot watch over them. Please have a look."
        )
        lost = unmeasured_s >= max(self._delay_s("cannot_measure"), 1.0) and not self._in_emergency
        report("cannot_measure", lost or unless_safe, text, self.who)

    def _watch_rates(self, reading: Reading, elapsed_s: float) -> None:
        if reading.occupied is False:
            self.timers.rates = {}
        rules = self._raiser.rules(self.who)
        for kind, (field, is_beyond, wording) in RATES.items():
            too_slow = reading.reasons.get(field) is Reason.TOO_SLOW
            rate = 0.0 if too_slow else getattr(reading, field)
            limit, delay_s = rules[kind].limit, rules[kind].delay_s
            beyond = None if rate is None or limit is None else is_beyond(rate, limit)
            timer = self.timers.rates.setdefault(kind, Sustained(RATE_CLEAR_S))
            if too_slow and field == "respiration_bpm":
                timer.held_s = max(timer.held_s, THREE_SLOW_BREATHS_S)
            lasting = timer.update(beyond, elapsed_s, delay_s)
            now = "too slow to count" if too_slow else f"{rate or 0:.0f}"
            text = (
                f"{wording} {limit:g} a minute for {_spoken(delay_s)},"
                f" and is now {now}. Please check on them."
            )
            self._raiser.report(kind, reading.occupied and lasting, text, self.who)

    def _watch_absence(self, reading: Reading) -> None:
        if reading.occupied:
            self.timers.away_s = {}
        for kind in ("left_chair", "not_back"):
            away_s = self.timers.away_s.get(kind)
            # Without a timer, an alarm that was restored stands until somebody is in the chair.
            unless_back = False if reading.occupied else None
            overdue = away_s is not None and away_s >= self._delay_s(kind)
            ago = f" {_spoken(away_s)} ago and has not come back" if away_s and away_s >= 10 else ""
            text = f"The sitter got up{ago}."
            self._raiser.report(kind, overdue or unless_back, text, self.who, at_any_hour=True)

    def _watch_stillness(self, reading: Reading) -> None:
        timers = self.timers
        if not reading.occupied:
            timers.earlier_seated_s = 0.0
        seated_s = timers.earlier_seated_s + (reading.seated_s or 0.0)
        text = f"Seated for {_spoken(seated_s)}. Standing up or a short walk would do good."
        too_long = seated_s > self._delay_s("sitting_too_long")
        self._raiser.report("sitting_too_long", too_long, text, self.who)

        unshifted_s = min(timers.unshifted_s, seated_s) if reading.pads else 0.0
        text = f"No shift of weight for {_spoken(unshifted_s)}. Leaning aside spares the skin."
        too_still = unshifted_s > self._delay_s("no_weight_shift")
        self._raiser.report("no_weight_shift", too_still, text, self.who)

    def _count_pause(self) -> None:
        timers, who, kind = self.timers, self.who, "frequent_pauses"
        timers.pauses_ago_s.append(0.0)
        count, key = len(timers.pauses_ago_s), who.id or ""
        many = count >= (self._raiser.rules(who)[kind].limit or math.inf)
        if many and key not in timers.notices_s and self._raiser.applies(kind, who):
            timers.notices_s[key] = PAUSES_NOTICE_S
            text = (
                f"Breathing has paused {count} times within an hour, and started again by itself"
                " each time. This is not an emergency, but please tell a doctor."
            )
            self._raiser.happened(kind, text, who, who.id)


def _spoken(length_s: float) -> str:
    if length_s < 120:
        return f"{length_s:.0f} seconds"
    return f"{length_s / 60:.0f} minutes" if length_s < 7200 else f"{length_s / 3600:.0f} hours"
