"""What the cameras' states mean for their boxes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..data import Detections
from ..scene.health import CameraHealth


def at_present_poses(
    detections: Iterable[Detections], cameras: Sequence[CameraHealth]
) -> tuple[Detections, ...]:
    """The boxes, with the corrected pose of a camera that was turned."""
    return tuple(
        replace(found, camera=corrected.resized(found.camera.size))
        if (corrected := cameras[found.index].corrected)
        else found
        for found in detections
    )


def usable_boxes(
    detections: Iterable[Detections], cameras: Sequence[CameraHealth]
) -> tuple[Detections, ...]:
    """Those of the cameras that are in use, at their present poses."""
    return at_present_poses((found for found in detections if cameras[found.index].in_use), cameras)
