"""The `[home_assistant]` section."""

import re
from typing import Annotated

import msgspec

from drivers.section import Section


class HomeAssistantSettings(Section, frozen=True):
    enabled: bool = True
    prefix: str = "homeassistant"
    expire_s: Annotated[int, msgspec.Meta(ge=2)] = 15  # silence makes the sensors unavailable
    refresh_s: Annotated[int, msgspec.Meta(ge=1)] = 60  # how often a drifting number is updated

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w-]+(/[\w-]+)*", self.prefix):
            raise ValueError("`prefix` must be Home Assistant's discovery prefix, with no wildcard")
