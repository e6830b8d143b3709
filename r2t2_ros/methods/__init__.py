"""Private. The table of tracking methods."""

from typing import TYPE_CHECKING

from ..errors import InputError
from . import offline_table, online_table
from .interface import Method

if TYPE_CHECKING:
    from ..scene import Scene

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


def check_method(scene: "Scene") -> None:
    """Raise InputError if the scene has too few cameras for its method."""
    if len(scene.cameras) < scene.method.min_cameras:
        raise InputError(
            f"{scene.path}: method '{scene.settings.run.method}' needs at least "
            f"{scene.method.min_cameras} cameras, but the scene has {len(scene.cameras)}. "
            "Add a camera, or choose another method."
        )
