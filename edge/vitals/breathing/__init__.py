"""Breathing rate and pauses in breathing, from vibration channels, pads and the accelerometer."""

from edge.vitals.breathing.stage import Breathing, BreathingMemory

__all__ = ["Breathing", "BreathingMemory"]
