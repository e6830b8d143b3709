"""Private. Calibration files."""

from .read import read_calibration

__all__ = ["read_calibration"]
