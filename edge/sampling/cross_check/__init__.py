"""Finds the broken sensors that a working chip cannot: deaf piezos, and pads that are stuck high.

Either looks like a very still sitter, and so does a sitter whose heart has stopped. So stillness
is never evidence here. A sensor is named only when the others show something that it must have
felt, and it did not.
"""

from edge.sampling.cross_check.checker import CrossCheck

__all__ = ["CrossCheck"]
