"""Voronoi cells: for each person, the floor that is nearer to them than to anyone else."""

import numpy as np
from numpy.typing import ArrayLike

from ..jit import kernel
from .region import Region


def voronoi_cells(sites: ArrayLike, area: Region) -> list[np.ndarray]:
    """For each site (n, 2 or 3), the corners (m, 2) of its cell within the area; m may be 0.

    Where a concave area cuts a cell in two, the parts are joined by a seam without width.
    """
    floor = np.asarray(sites, float)
    if not len(floor):
        return []
    floor, outline = np.array(floor[:, :2], order="C"), np.array(area.corners, float, order="C")
    return [_cell(outline, floor, index) for index in range(len(floor))]


@kernel
def _cell(outline: np.ndarray, sites: np.ndarray, index: int) -> np.ndarray:
    x, y = sites[index, 0], sites[index, 1]
    for other in range(len(sites)):
        nx, ny = sites[other, 0] - x, sites[other, 1] - y
        outline = _clipped(outline, nx, ny, nx * (x + nx / 2) + ny * (y + ny / 2))
    return outline


@kernel
def _clipped(polygon: np.ndarray, nx: float, ny: float, limit: float) -> np.ndarray:
    """The part of a polygon where `nx x + ny y <= limit` (Sutherland and Hodgman)."""
    kept, count = np.empty((2 * len(polygon), 2)), 0
    for i in range(len(polygon)):
        ax, ay, bx, by = polygon[i - 1, 0], polygon[i - 1, 1], polygon[i, 0], polygon[i, 1]
        before, after = nx * ax + ny * ay - limit, nx * bx + ny * by - limit
        if before * after < 0:
            share = before / (before - after)
            kept[count, 0], kept[count, 1] = ax + share * (bx - ax), ay + share * (by - ay)
            count += 1
        if after <= 0:
            kept[count, 0], kept[count, 1] = bx, by
            count += 1
    return kept[:count]
