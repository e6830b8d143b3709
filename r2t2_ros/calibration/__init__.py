"""Private. Reading, checking, estimating and writing calibrations.

Every run imports this file, so it imports the readers and nothing else.
"""

from .read import NoPose, read_calibration

__all__ = ["NoPose", "read_calibration"]
