"""What all chip drivers share."""

from collections.abc import Callable, Generator
from typing import TypeVar

from drivers.errors import ChipError

T = TypeVar("T")

# No driver sleeps. It yields the seconds to wait, so that other chips can use the bus meanwhile.
Steps = Generator[float, None, T]


def wait_for(done: Callable[[], object], what: str, limit_s: float) -> Steps[None]:
    for _ in range(20):
        if done():
            return
        yield limit_s / 20
    raise ChipError(f"did not {what} within {limit_s:g} s")
