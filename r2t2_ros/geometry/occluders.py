"""Walls, racks and whatever else no camera sees through.

They are given as upright faces (n, 5): x and y of one end, x and y of the other, and the height.
"""

import math
from collections.abc import Iterable

import numpy as np

from ..jit import kernel, leaf

NO_OCCLUDERS = np.zeros((0, 5))


def faces_of(outlines: Iterable[tuple[np.ndarray, float]]) -> np.ndarray:
    """The faces of closed outlines (n, 2), each with its height."""
    faces = (
        np.column_stack([corners, np.roll(corners, 1, axis=0), np.full(len(corners), height)])
        for corners, height in outlines
    )
    return np.vstack([NO_OCCLUDERS, *faces])


@leaf
def hidden_below(faces: np.ndarray, eye: np.ndarray, x: float, y: float) -> float:
    """The height up to which a place is hidden from a point. It is −inf if nothing is between."""
    height, dx, dy = -math.inf, x - eye[0], y - eye[1]
    for i in range(len(faces)):
        ax, ay = faces[i, 0] - eye[0], faces[i, 1] - eye[1]
        bx, by = faces[i, 2] - eye[0], faces[i, 3] - eye[1]
        left, right = dx * ay - dy * ax, dx * by - dy * bx
        if (left < 0) != (right < 0):
            share = (ax * by - ay * bx) / (right - left)  # of the way, at which the face is met
            if 0 < share < 1:
                height = max(height, eye[2] + (faces[i, 4] - eye[2]) / share)
    return height


@kernel
def is_hidden(faces: np.ndarray, eye: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Whether each of some points (n, 3) is hidden from another."""
    hidden = np.empty(len(points), np.bool_)
    for i in range(len(points)):
        hidden[i] = points[i, 2] < hidden_below(faces, eye, points[i, 0], points[i, 1])
    return hidden
