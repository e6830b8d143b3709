"""Private. The table of tracking methods."""

from ..errors import InputError
from . import offline_table, online_table
from .interface import Method

METHODS = {
    "r2t2": Method("tracking.tracker:R2T2Tracker", min_cameras=1),
    "r2t2-classic": Method(
        "tracking.classic.tracker:ClassicTracker",
        preset={"segmentation.model": "median", "volume.tolerance": 0.0, "volume.margin": 0.5},
    ),
    **online_table.METHODS,
    **offline_table.METHODS,
}


def method_name(asked: str, cameras: int) -> str:
    """The method that `run.method` means for a rig of so many cameras."""
    if asked == "auto":
        return "r2t2" if cameras > 1 else "ellipsoid-ekf"
    if asked not in METHODS:
        raise InputError(f"there is no method '{asked}'; use one of {', '.join(METHODS)}.")
    return asked
