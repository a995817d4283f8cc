"""Finds broken sensors behind a working chip: unplugged piezos, and pads that are stuck high.

Either looks like a very still sitter, and so does a cardiac arrest, so a lack of signal is never
evidence of a fault here. A sensor is reported only when the other sensors show a change of load
that it should have responded to, and it did not.
"""

from edge.sampling.cross_check.checker import CrossCheck

__all__ = ["CrossCheck"]
