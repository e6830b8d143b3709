"""Whether cameras hang and look as cameras usually do, and which repair would make them."""

import math
from collections.abc import Sequence

import numpy as np

from ..geometry.body import STATURE
from ..geometry.camera import Camera
from . import Scene
from .conventions import NEGATE_Y, Fault

_LOWEST, _HIGHEST = 0.1, 150.0  # metres above the floor between which a camera can be
_USUAL_HEIGHTS = (0.5, 3.0, 40.0)  # lowest, typical and highest: asked of a proposed mend
_SMALLEST_PERSON = 0.005  # of the picture's height
_LARGEST_ROLL = math.radians(25)
_LEVEL = 0.03  # how far the direction of a level camera may rise
_PROBES = 24  # along each side of the area


def area_probes(scene: Scene) -> np.ndarray | None:
    """Points at hip height all over the given area."""
    if (area := scene.given_area) is None:
        return None
    x, y = np.meshgrid(*np.linspace(area.low, area.high, _PROBES).T)
    points = np.column_stack([x.ravel(), y.ravel()])
    points = np.vstack([points[area.contains(points)], area.corners])
    return np.column_stack([points, np.full(len(points), STATURE / 2)])


def _share_seen(camera: Camera, probes: np.ndarray | None) -> float:
    """The share of the area in view; without an area, the share of the view that is floor."""
    if probes is None:
        x, y = np.meshgrid(*np.linspace((0, 0), camera.size, 5).T)
        return float(np.mean(camera.rays(np.dstack([x, y]))[..., 2] < 0))
    distance = np.linalg.norm(probes - camera.centre, axis=1)
    near = distance * _SMALLEST_PERSON * camera.size[1] < STATURE * camera.matrix[1, 1]
    return float(np.mean(camera.sees(probes) & near))


def _is_upright(camera: Camera) -> bool:
    right, down, forward = camera.rotation[:, 2]
    return forward < -0.9 or (forward < 0.5 and abs(math.atan2(right, -down)) < _LARGEST_ROLL)


def is_placed(camera: Camera) -> bool:
    """Whether it is upright, and at a usual height."""
    return _USUAL_HEIGHTS[0] < camera.centre[2] < _USUAL_HEIGHTS[2] and _is_upright(camera)


def symptom_of(camera: Camera, probes: np.ndarray | None) -> str:
    """What is wrong with where a camera is or looks, if anything."""
    height, rise = camera.centre[2], camera.rotation[2, 2]
    if height < -_LOWEST:
        return f"is {-height:.4g} m below the floor"
    if not _LOWEST <= height <= _HIGHEST:
        return f"is {abs(height):.4g} m above the floor"
    if rise > _LEVEL and camera.rotation[1, 2] > 0.5 and height > STATURE:
        return "is upside down and looks upwards"
    if _share_seen(camera, probes) > 0:
        return ""
    if rise > 0.7:
        return "looks at the ceiling"
    missed = "the floor" if probes is None else "the area"
    return f"is {height:.3g} m above the floor and sees none of {missed}"


def best_repair(
    cameras: Sequence[Camera], faults: Sequence[Fault], probes: np.ndarray | None
) -> Fault | None:
    """The fault whose undoing hangs all these cameras most as cameras usually hang."""
    best, best_score = None, _usualness(cameras, probes)
    for fault in faults:
        mended = [fault.undo(camera) for camera in cameras]
        places = probes @ NEGATE_Y if fault.negates_y and probes is not None else probes
        score = _usualness(mended, places)
        if score > best_score + 1e-9 and all(_share_seen(camera, places) for camera in mended):
            best, best_score = fault, score
    return best


def _usualness(cameras: Sequence[Camera], probes: np.ndarray | None) -> float:
    if not all(map(is_placed, cameras)):
        return -math.inf
    heights = np.array([camera.centre[2] for camera in cameras])
    shares = np.array([_share_seen(camera, probes) for camera in cameras])
    shares = np.minimum(shares, 0.5) if probes is None else shares  # More floor is no more usual.
    rolls = np.abs([camera.rotation[0, 2] for camera in cameras])
    return float(np.mean(shares - rolls - np.abs(np.log(heights / _USUAL_HEIGHTS[1]))))
