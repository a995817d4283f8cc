"""The one judgement of the sitter, made from what the other stages report."""

from edge.judgement.doubts import Limits
from edge.judgement.machine import Judgement, State

__all__ = ["Judgement", "Limits", "State"]
