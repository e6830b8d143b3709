"""Finding people on the top-view map: stable regions for births, local maxima for splits."""

import cv2
import numpy as np

from ...volume import Volume

_REGION_AREAS = (0.03, 1.5)  # square metres: from the core of a torso to someone lying down
_DELTA = 5  # of 255 levels, over which a region's stability is judged
_MOST_VARIATION = 1.0
_PEAK_RADIUS = 0.25  # metres within which a local maximum has no better


def stable_regions(volume: Volume, mass: float) -> np.ndarray:
    """The centres (n, 2) of the maximally stable extremal regions that reach this density.

    The densest come first. Of nested regions only the innermost is given.
    """
    if volume.top.max() < mass:
        return np.empty((0, 2))
    smallest, largest = (max(round(a / volume.grid.voxel[0] ** 2), 1) for a in _REGION_AREAS)
    detector = cv2.MSER.create(_DELTA, smallest, largest, _MOST_VARIATION, 0.0)
    detector.setPass2Only(True)  # Bright regions only.
    levels = np.pad(cv2.convertScaleAbs(volume.top, alpha=255), 1)  # MSER ignores the border.
    taken = np.zeros(volume.top.shape, bool)
    found = []
    for padded in sorted(detector.detectRegions(levels)[0], key=len):
        cells = np.asarray(padded) - 1
        where = cells[:, 1], cells[:, 0]
        density = volume.top[where]
        if density.max() >= mass and not taken[where].any():
            taken[where] = True
            above = density - density.min() + 1e-6
            found.append((-density.max(), *volume.grid.centres(above @ cells / above.sum())))
    return np.reshape(sorted(found), (-1, 3))[:, 1:]


def local_maxima(volume: Volume, mass: float) -> np.ndarray:
    """The positions (n, 2) of the map's local maxima of at least this density."""
    side = 2 * max(round(_PEAK_RADIUS / volume.grid.voxel[0]), 1) + 1
    best = cv2.dilate(volume.top, np.ones((side, side), np.uint8))
    y, x = np.nonzero((volume.top >= best) & (volume.top >= mass))
    points = volume.grid.centres(np.column_stack([x, y]))
    maxima = []
    while len(points):  # Equal cells that lie together are one maximum.
        level = np.abs(points - points[0]).max(axis=1) <= 2 * _PEAK_RADIUS
        maxima.append(points[level].mean(axis=0))
        points = points[~level]
    return np.reshape(maxima, (-1, 2))
