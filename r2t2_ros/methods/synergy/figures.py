"""The people in one frame's slice of the segments."""

from typing import NamedTuple

import cv2
import numpy as np

from ...geometry.grid import VoxelGrid

_BODY = 0.12  # metres: the blur under which one person is one peak
_APART = 0.4  # metres within which two peaks are one person
_REACH = 0.3  # metres around a peak that belong to its person
_LEAST_FILL = 0.25  # of the blurred column under a peak


class Figure(NamedTuple):
    """Someone in one frame."""

    place: np.ndarray
    height: float
    segment: int


def find_figures(grid: VoxelGrid, nodes: np.ndarray, segments: np.ndarray) -> list[Figure]:
    """One figure per peak of the occupied nodes, which are flat indices of [y, x, plane].

    People who touch share a segment, and are told apart by their peaks.
    """
    nx, ny, planes = grid.counts
    cell = grid.voxel[0]
    columns, levels = np.divmod(nodes, planes)
    fill = np.bincount(columns, minlength=nx * ny).reshape(ny, nx).astype(np.float32) / planes
    blurred = cv2.GaussianBlur(fill, (0, 0), _BODY / cell)
    peaks = np.argwhere(
        (blurred >= _LEAST_FILL) & (blurred == cv2.dilate(blurred, np.ones((3, 3))))
    )
    places = grid.centres(np.column_stack([columns % nx, columns // nx]))
    weights = fill.ravel()[columns]
    figures: list[Figure] = []
    for peak in grid.centres(peaks[np.argsort(-blurred[tuple(peaks.T)], kind="stable"), ::-1]):
        near = np.flatnonzero(np.hypot(*(places - peak).T) <= max(_REACH, cell))
        if len(near) and all(np.hypot(*(peak - other.place)) >= _APART for other in figures):
            place = np.average(places[near], axis=0, weights=weights[near])
            height = (levels[near].max() + 1) * grid.voxel[2]
            figures.append(Figure(place, height, int(segments[near[weights[near].argmax()]])))
    return figures
