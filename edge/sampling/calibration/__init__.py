"""Calibration: converts the pads' and load cells' raw readings to loads and kilograms."""
