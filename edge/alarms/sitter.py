"""The alarms about the person in the chair. Their delays run on the sample clock."""

import operator

from edge.alarms.rules import NOBODY, Raiser, Sustained, Who
from edge.reading import Event, Reading

RATE_CLEAR_S = 30.0
# For this long, a call for help from an empty chair is taken to be about its last sitter.
NEARBY_S = 600.0
RATES = {
    "breathing_slow": ("respiration_bpm", operator.le, "Breathing has been at or under"),
    "breathing_fast": ("respiration_bpm", operator.ge, "Breathing has been at or over"),
    "heart_slow": ("heart_bpm", operator.le, "The heart rate has been at or under"),
    "heart_fast": ("heart_bpm", operator.gt, "The heart rate has been over"),
}
SLUMP_TEXT = "The sitter has slumped forward and could fall. Please check on them."
FALL_TEXT = "The sitter may have fallen from the chair. Please go to them now."
HELP_TEXT = "Someone held the chair's button down to call for help."
RHYTHM_TEXT = (
    "The pulse has been irregular for several minutes. This is not an emergency or a diagnosis,"
    " but please ask a doctor to check it."
)


class SitterRules:
    def __init__(self, raiser: Raiser) -> None:
        self._raiser = raiser
        self.who = NOBODY  # kept after they leave: a fall is reported from an empty chair
        self._rates = _new_timers()
        self._slumped_s = self._seated_s = self._now_s = 0.0
        self._shifted_s: float | None = None
        self._left_s: dict[str, float] = {}

    def on_event(self, event: Event) -> None:
        match event.event:
            case "fall_warning":
                self._slumped_s = event.t
                self._watch_slump(True, event.t)
            case "possible_fall":
                self._raiser.happened("possible_fall", FALL_TEXT, self.who)
            case "rhythm_advisory":
                self._raiser.happened("irregular_rhythm", RHYTHM_TEXT, self.who, self.who.id)
            case "weight_shift":
                self._shifted_s = event.t
            case "stood_up":
                # Decided now, or going to bed at nine would sound the alarm when its hours begin.
                kinds = (k for k in ("left_chair", "not_back") if self._raiser.applies(k, self.who))
                self._left_s = dict.fromkeys(kinds, event.t)

    def on_reading(self, reading: Reading) -> None:
        self._now_s = reading.t
        if reading.occupied:
            self.who, self._seated_s = Who(reading.person, reading.person_id), reading.t
        self._watch_slump(reading.slumped, reading.t)
        self._watch_rates(reading)
        if reading.occupied is None:
            return  # a blind chair neither raises nor clears the rest
        self._watch_breathing_pause(reading)
        self._watch_absence(reading)
        self._watch_stillness(reading)

    def call_for_help(self) -> None:
        nearby = self._now_s - self._seated_s <= NEARBY_S
        self._raiser.happened("call_for_help", HELP_TEXT, self.who if nearby else NOBODY)

    def forget(self, person_id: str) -> None:
        if self.who.id == person_id:
            self.who = NOBODY

    def _delay_s(self, kind: str) -> float:
        return self._raiser.rules(self.who)[kind].delay_s

    def _watch_slump(self, slumped: bool, now_s: float) -> None:
        page_in_s = self._slumped_s + self._delay_s("slump") - now_s
        self._raiser.report("slump", slumped, SLUMP_TEXT, self.who, page_in_s=page_in_s)

    def _watch_breathing_pause(self, reading: Reading) -> None:
        pause_s = reading.breathing_pause_s
        stopped = pause_s is not None and pause_s >= self._delay_s("no_breathing")
        text = f"The chair has felt no breathing for {_spoken(pause_s or 0)}. Please go now."
        self._raiser.report("no_breathing", stopped, text, self.who)

    def _watch_rates(self, reading: Reading) -> None:
        if reading.occupied is False:
            self._rates = _new_timers()
        rules = self._raiser.rules(self.who)
        for kind, (field, is_beyond, wording) in RATES.items():
            rate, limit, delay_s = getattr(reading, field), rules[kind].limit, rules[kind].delay_s
            beyond = None if rate is None or limit is None else is_beyond(rate, limit)
            lasting = self._rates[kind].update(beyond, reading.t, delay_s)
            text = (
                f"{wording} {limit:g} a minute for {_spoken(delay_s)},"
                f" and is now {rate or 0:.0f}. Please check on them."
            )
            self._raiser.report(kind, reading.occupied and lasting, text, self.who)

    def _watch_absence(self, reading: Reading) -> None:
        if reading.occupied:
            self._left_s.clear()
        for kind in ("left_chair", "not_back"):
            away_s = reading.t - self._left_s[kind] if kind in self._left_s else -1.0
            ago = f" {_spoken(away_s)} ago and has not come back" if away_s >= 10 else ""
            overdue = away_s >= self._delay_s(kind)
            text = f"The sitter got up{ago}."
            self._raiser.report(kind, overdue, text, self.who, at_any_hour=True)

    def _watch_stillness(self, reading: Reading) -> None:
        seated_s = reading.seated_s or 0.0
        text = f"Seated for {_spoken(seated_s)}. Standing up or a short walk would do good."
        too_long = seated_s > self._delay_s("sitting_too_long")
        self._raiser.report("sitting_too_long", too_long, text, self.who)

        unshifted_s = seated_s if reading.pads else 0.0
        if self._shifted_s is not None:
            unshifted_s = min(unshifted_s, reading.t - self._shifted_s)
        text = f"No shift of weight for {_spoken(unshifted_s)}. Leaning aside spares the skin."
        too_still = unshifted_s > self._delay_s("no_weight_shift")
        self._raiser.report("no_weight_shift", too_still, text, self.who)


def _new_timers() -> dict[str, Sustained]:
    return {kind: Sustained(RATE_CLEAR_S) for kind in RATES}


def _spoken(length_s: float) -> str:
    if length_s < 120:
        return f"{length_s:.0f} seconds"
    return f"{length_s / 60:.0f} minutes" if length_s < 7200 else f"{length_s / 3600:.0f} hours"
