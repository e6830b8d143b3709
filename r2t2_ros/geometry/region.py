"""Polygons on the floor."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import ArrayLike

from ..jit import kernel
from .body import STATURE
from .camera import Camera
from .resampling import FINEST_MASK, halved

_SEARCH_REACH = 40.0  # metres around the cameras in which covered floor is looked for
_SEARCH_STEP = 0.25
_SMALLEST_PERSON = 24  # pixels of a mask, below which floor is not covered
_BEHIND = 1.0  # metres behind an outer camera at which there is taken to be a wall
_LEVEL = 0.5  # the least horizontal part of the direction of a camera that hangs on a wall
_ROUNDING = 1e-9  # metres


@dataclass(frozen=True, eq=False)
class Region:
    """A simple polygon on the floor; `corners` is (n, 2), in metres."""

    corners: np.ndarray

    @classmethod
    def box(cls, x: Sequence[float], y: Sequence[float]) -> "Region":
        """The rectangle that spans two ranges."""
        return cls(np.array([[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]], float))

    @property
    def low(self) -> np.ndarray:
        """The smallest x and y."""
        return self.corners.min(axis=0)

    @property
    def high(self) -> np.ndarray:
        """The largest x and y."""
        return self.corners.max(axis=0)

    def __str__(self) -> str:
        corners = ", ".join(f"[{x:.1f}, {y:.1f}]" for x, y in self.corners.tolist())
        return f"{{polygon: [{corners}]}}"

    def depth(self, points: ArrayLike) -> np.ndarray:
        """How far each point (..., 2 or 3) lies inside the outline; negative outside."""
        floor = np.asarray(points, float)[..., :2]
        flat = np.ascontiguousarray(floor.reshape(-1, 2))
        return _signed_distances(self.corners, flat).reshape(floor.shape[:-1])

    def lattice(self, spacing: float, margin: float, offset: float = 0.0) -> np.ndarray:
        """Evenly spaced points (n, 2) over the region and a margin around it."""
        x, y = (
            np.arange(self.low[i] - margin + offset, self.high[i] + margin, spacing) for i in (0, 1)
        )
        points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        return points[self.depth(points) > -margin]

    def contains(self, points: ArrayLike) -> np.ndarray:
        """Whether each point (..., 2 or 3) lies inside or on the outline."""
        return self.depth(points) >= -_ROUNDING


@kernel
def _signed_distances(corners: np.ndarray, points: np.ndarray) -> np.ndarray:
    distances = np.empty(len(points))
    for i in range(len(points)):
        nearest, inside = np.inf, False
        for j in range(len(corners)):
            px, py = points[i, 0] - corners[j, 0], points[i, 1] - corners[j, 1]
            ex, ey = corners[j - 1, 0] - corners[j, 0], corners[j - 1, 1] - corners[j, 1]
            along = min(max((px * ex + py * ey) / max(ex * ex + ey * ey, 1e-18), 0.0), 1.0)
            nearest = min(nearest, (px - along * ex) ** 2 + (py - along * ey) ** 2)
            if (py < 0) != (py < ey) and px < ex * py / ey:
                inside = not inside
        distances[i] = np.sqrt(nearest) if inside else -np.sqrt(nearest)
    return distances


def covered_region(cameras: Sequence[Camera]) -> Region | None:
    """The convex outline of the floor where two cameras (or the only one) see a person well."""
    centres = np.array([camera.centre[:2] for camera in cameras])
    low, high = centres.min(axis=0) - _SEARCH_REACH, centres.max(axis=0) + _SEARCH_REACH
    step = max(_SEARCH_STEP, float((high - low).max()) / 600)
    x, y = np.meshgrid(np.arange(low[0], high[0], step), np.arange(low[1], high[1], step))
    hips = np.stack([x, y, np.full_like(x, STATURE / 2)], axis=-1)
    views = np.zeros(x.shape, int)
    for camera in cameras:
        focal = camera.resized(halved(camera.size, FINEST_MASK)).matrix[1, 1]
        farthest = STATURE * focal / _SMALLEST_PERSON
        views += camera.sees(hips) & (np.linalg.norm(hips - camera.centre, axis=-1) < farthest)
    covered = hips[views >= min(2, len(cameras)), :2].astype(np.float32)
    # A camera that has all the others before it is on the rig's edge, where there is mostly a wall.
    for camera, centre in zip(cameras, centres, strict=True):
        ahead = camera.rotation[2, :2]
        limit = centre @ ahead - _BEHIND * np.linalg.norm(ahead)
        if np.linalg.norm(ahead) > _LEVEL and (centres @ ahead > limit).all():
            covered = covered[covered @ ahead > limit]
    if len(covered) < 3:
        return None
    outline = cv2.convexHull(covered)
    corners = cv2.approxPolyDP(outline, step, closed=True).reshape(-1, 2)
    return Region(corners.astype(float)) if len(corners) >= 3 else None
