"""What the cameras' states mean for their boxes."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ..data import Detections
from ..scene.health import CameraHealth


def usable_boxes(
    detections: Iterable[Detections], cameras: Sequence[CameraHealth]
) -> tuple[Detections, ...]:
    """Those of the cameras that are in use, and with the new pose of one that was turned."""
    usable = []
    for found in detections:
        health = cameras[found.index]
        if health.in_use and health.corrected:
            usable.append(replace(found, camera=health.corrected.resized(found.camera.size)))
        elif health.in_use:
            usable.append(found)
    return tuple(usable)
