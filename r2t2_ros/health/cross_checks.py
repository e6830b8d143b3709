"""What the other cameras' masks say of one camera, on a lattice of places on the floor.

This needs no tracks, because a faulty camera can keep a track from starting.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..data import DOUBTFUL_VIEW, FOREGROUND, UNKNOWN, Foreground
from ..geometry.camera import Camera
from ..geometry.region import Region

_SPACING, _MOST_PLACES = 0.15, 5000  # metres, unless that makes more places
_HEIGHTS = np.array([0.3, 0.6, 0.9, 1.1])  # metres, at which a body fills a mask
_IN_VIEW = 0.6  # how much of its share of the new places a view must hold
_MOTION_SAMPLES = 3  # in which someone must have come to new places
_STEP = 0.04  # square metres of them
_POSE_SAMPLES = 12  # with people in them, after which two poses are compared


class MotionCheck:
    """Tells whether people come to new places in the view of a camera that shows no change."""

    def __init__(self) -> None:
        self._samples = 0
        self._visited: np.ndarray | None = None

    def step(self, own: Foreground, others: Sequence[Foreground], area: Region) -> bool:
        """Take in a sample. True once there is no doubt."""
        seen, occupied = _consensus(others, area)
        if self._visited is None or self._visited.shape != occupied.shape:
            self._visited = occupied
        new, self._visited = occupied & ~self._visited, self._visited | occupied
        if new.any():
            mine = _occupancy(own.camera, own.mask, area)[0]
            in_view = mine[new].mean() >= _IN_VIEW * mine[seen].mean()
            self._samples += bool(in_view and mine[new].sum() * _places(area)[1] >= _STEP)
        return self._samples >= _MOTION_SAMPLES


class PoseCheck:
    """Tells at which of two poses a camera's masks meet those of the others more."""

    def __init__(self) -> None:
        self._samples, self._places = 0, np.zeros(2)

    def step(
        self, own: Foreground, other_pose: Camera, others: Sequence[Foreground], area: Region
    ) -> bool | None:
        """Whether `other_pose` is the better one. None until enough people were seen."""
        occupied = _consensus(others, area)[1]
        poses = own.camera, other_pose.resized(own.camera.size)
        met = [np.count_nonzero(occupied & _occupancy(pose, own.mask, area)[1]) for pose in poses]
        self._samples, self._places = self._samples + any(met), self._places + met
        return bool(self._places[1] > self._places[0]) if self._samples >= _POSE_SAMPLES else None


def _consensus(views: Sequence[Foreground], area: Region) -> tuple[np.ndarray, np.ndarray]:
    """The places that some view knows of, and those at which all that do may show someone."""
    count = len(_places(area)[0])
    seen, occupied = np.zeros(count, bool), np.ones(count, bool)
    for view in views:
        if view.reliability >= DOUBTFUL_VIEW:
            known, filled = _occupancy(view.camera, view.mask, area)
            seen, occupied = seen | known, occupied & (filled | ~known)
    return seen, occupied & seen


def _occupancy(camera: Camera, mask: np.ndarray, area: Region) -> tuple[np.ndarray, np.ndarray]:
    """Which places a mask knows of, and at which of them someone may stand."""
    inside, pixels = _projected(camera, area)
    labels = mask.take(pixels)
    known = inside & (labels != UNKNOWN).all(axis=0)
    return known, known & (np.count_nonzero(labels == FOREGROUND, axis=0) >= len(_HEIGHTS) - 1)


@lru_cache(maxsize=8)
def _places(area: Region) -> tuple[np.ndarray, float]:
    """Places all over the area, and the square metres that each stands for."""
    spacing = max(_SPACING, float(np.sqrt(np.prod(area.high - area.low) / _MOST_PLACES)))
    return area.lattice(spacing, spacing / 2), spacing**2


@lru_cache(maxsize=128)
def _projected(camera: Camera, area: Region) -> tuple[np.ndarray, np.ndarray]:
    """Whether each place is in view, and the flat index of its pixel at each height."""
    places = _places(area)[0]
    points = np.stack([np.column_stack([places, np.full(len(places), z)]) for z in _HEIGHTS])
    inside = np.logical_and.reduce(camera.sees(points))
    x, y = np.moveaxis(np.where(inside[:, None], camera.project(points) + 0.5, 0).astype(int), 2, 0)
    return inside, y * camera.size[0] + x
