"""The `[incidents]` section."""

from drivers.section import NotNegative, Positive, Section


class IncidentsSettings(Section, frozen=True):
    lasting_s: Positive = 180.0  # from an answer to the next page, while the cause lasts
    unclosed_s: Positive = 600.0  # the same for a fall or a call for help that nobody closes
    rearm_s: Positive = 600.0  # from closing to a new alarm, if the cause still lasts
    lapse_s: Positive = 86_400.0  # after being off for this long, old alarms page no more
    keep_raw: bool = False  # the owner's consent to keep raw samples in clips
    clips_mb: NotNegative = 200.0  # the most that all clips may take; 0 keeps none
