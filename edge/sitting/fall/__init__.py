"""The forward-fall warning."""

from edge.sitting.fall.stage import FallWarning, FallWatch

__all__ = ["FallWarning", "FallWatch"]
