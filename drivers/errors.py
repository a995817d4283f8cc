"""What a chip's driver raises."""

from smartseat import SmartseatError


class ChipError(SmartseatError):
    """The chip answered, but not as a working one does."""


class SamplesLostError(ChipError):
    """A FIFO overflowed or lost its alignment. Emptying it is enough."""
