"""The `[fall]` section."""

from typing import Annotated, Literal

import msgspec

from drivers.section import Positive, Section, Share


class FallSettings(Section, frozen=True):
    # "drain" judges how the backrest's load ebbs away. The other two time the shoulder and chest
    # rows letting go, and ask for a forward tilt or for slow breathing as well.
    method: Literal["drain", "tilt", "slow_breathing"] = "drain"
    # A lean that takes no longer than this is deliberate.
    quick_lean_s: Annotated[float, msgspec.Meta(ge=0.5, le=10)] = 2.0
    # A backrest row with less load than this is not being touched.
    contact_load: Share = 0.15
    # "drain" warns once the backrest, and the lumbar row itself, are down to these shares.
    backrest_share: Share = 0.4
    lumbar_share: Share = 0.65
    # "tilt" and "slow_breathing": how long a row must stay off to have let go.
    confirm_s: Annotated[float, msgspec.Meta(ge=0, le=10)] = 0.5
    # "tilt": the cushion's forward pitch that counts.
    tilt_deg: Positive = 1.5
    # "slow_breathing": the waking rate of a sitter without a profile; unset, it is learnt early in
    # each sitting. Breathing is slow under `slow_share` of it.
    waking_respiration_bpm: Annotated[float, msgspec.Meta(ge=5, le=45)] | None = None
    slow_share: Annotated[float, msgspec.Meta(gt=0, le=1)] = 0.9
    # The sitter has recovered once this share of the backrest's load has been back for this long.
    recovered_share: Share = 0.55
    recovered_s: Annotated[float, msgspec.Meta(ge=0, le=60)] = 1.5
    # The chair has tipped once it is this far from how it stood.
    tipped_deg: Annotated[float, msgspec.Meta(ge=10, le=90)] = 35.0
    # A jolt of the IMU this strong (RMS) just after the seat empties may be a body on the floor.
    thud_g: Positive = 0.006

    def __post_init__(self) -> None:
        if self.recovered_share <= self.backrest_share:
            raise ValueError("set recovered_share above backrest_share")
