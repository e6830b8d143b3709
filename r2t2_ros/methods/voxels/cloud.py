"""The hull as the filters read it, with its surface coloured by the cameras that see it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...data import FOREGROUND, Foreground
from ...geometry.lens import project_point
from ...jit import inline, kernel
from ...occupancy.volume import Volume

_LEVELS = 21  # of each of Y, Cb and Cr
BINS = _LEVELS**3
NO_COLOUR = -1
_DEPTH_CELL = 2  # pixels to a cell of the depth buffer, each way
_DEPTH_SLACK = 2.5  # voxels by which a visible voxel may lie behind the nearest
_WIDEST_SPLAT = 12  # cells


class Cloud(NamedTuple):
    """Only columns that hold voxels have a row. Row 0 stands for all the empty ones."""

    origin: np.ndarray  #: The centre of the first voxel.
    voxel: np.ndarray
    rows: np.ndarray  #: int32 [y, x].
    below: np.ndarray  #: int16 [row, z]: how many voxels lie under layer z, up to z = nz.
    colours: np.ndarray  #: int16 [row, z]: the YCbCr bin of a visible voxel, else NO_COLOUR.


def make_cloud(volume: Volume, views: Iterable[Foreground | None]) -> Cloud:
    """Each surface voxel gets the most saturated of the colours in which it is seen."""
    grid, layers = volume.grid, volume.layers()
    nx, ny, nz = grid.counts
    rows = np.zeros((ny, nx), np.int32)
    rows.ravel()[volume.columns] = np.arange(1, len(layers) + 1)
    colours = np.full((len(layers) + 1, nz), NO_COLOUR, np.int16)
    cloud = Cloud(grid.centres((0, 0, 0)), np.array(grid.voxel), rows, _count_up(layers), colours)
    coloured = [(view, view.image) for view in views if view and view.image is not None]
    if coloured:
        surface = _surface(cloud, volume.columns, layers)
        saturations = np.full(len(surface), -1.0)
        for view, image in coloured:
            camera = view.camera.packed
            seen = _visible(cloud, surface, camera, view.camera.matrix[1, 1], *view.camera.size)
            _paint(cloud, surface, seen, view.mask, image, saturations)
    return cloud


@inline
def row_at(rows: np.ndarray, x: int, y: int) -> int:
    """The row of a column, which may lie outside the grid."""
    return rows[y, x] if 0 <= y < rows.shape[0] and 0 <= x < rows.shape[1] else 0


@kernel
def _count_up(layers: np.ndarray) -> np.ndarray:
    below = np.zeros((len(layers) + 1, layers.shape[1] + 1), np.int16)
    for i in range(len(layers)):
        for z in range(layers.shape[1]):
            below[i + 1, z + 1] = below[i + 1, z] + layers[i, z]
    return below


@kernel
def _surface(cloud: Cloud, columns: np.ndarray, layers: np.ndarray) -> np.ndarray:
    """The x, y, z (n, 3) of the voxels that have an empty neighbour."""
    rows, below, nz = cloud.rows, cloud.below, layers.shape[1]
    surface, count = np.empty((below[:, nz].sum(), 3), np.int32), 0
    for i in range(len(columns)):
        y, x = divmod(columns[i], rows.shape[1])
        west, east = row_at(rows, x - 1, y), row_at(rows, x + 1, y)
        south, north = row_at(rows, x, y - 1), row_at(rows, x, y + 1)
        for z in range(nz):
            if layers[i, z]:
                around = below[i + 1, min(z + 2, nz)] - below[i + 1, max(z - 1, 0)] - 1
                for row in (west, east, south, north):
                    around += below[row, z + 1] - below[row, z]
                surface[count, 0], surface[count, 1], surface[count, 2] = x, y, z
                count += around < 6
    return surface[:count]


@kernel
def _visible(
    cloud: Cloud, surface: np.ndarray, camera: np.ndarray, focal: float, width: int, height: int
) -> np.ndarray:
    """The pixel (n, 2) of each surface voxel, or −1 where another voxel hides it."""
    (x0, y0, z0), (dx, dy, dz) = cloud.origin, cloud.voxel
    size = max(dx, dz)
    nearest = np.full((height // _DEPTH_CELL + 1, width // _DEPTH_CELL + 1), np.inf, np.float32)
    pixels, depths = np.full((len(surface), 2), -1, np.int32), np.zeros(len(surface), np.float32)
    for i in range(len(surface)):
        u, v, depth = project_point(
            camera, x0 + surface[i, 0] * dx, y0 + surface[i, 1] * dy, z0 + surface[i, 2] * dz
        )
        if 0 <= u + 0.5 < width and 0 <= v + 0.5 < height:
            pixels[i, 0], pixels[i, 1], depths[i] = int(u + 0.5), int(v + 0.5), depth
            u, v = (u + 0.5) / _DEPTH_CELL, (v + 0.5) / _DEPTH_CELL
            half = min(size * focal / depth / _DEPTH_CELL, _WIDEST_SPLAT) / 2
            for b in range(max(int(v - half), 0), min(int(v + half) + 1, nearest.shape[0])):
                for a in range(max(int(u - half), 0), min(int(u + half) + 1, nearest.shape[1])):
                    nearest[b, a] = min(nearest[b, a], depths[i])
    for i in range(len(surface)):
        a, b = pixels[i, 0] // _DEPTH_CELL, pixels[i, 1] // _DEPTH_CELL
        if a >= 0 and depths[i] > nearest[b, a] + _DEPTH_SLACK * size:
            pixels[i, 0] = -1
    return pixels


@kernel
def _paint(
    cloud: Cloud,
    surface: np.ndarray,
    pixels: np.ndarray,
    mask: np.ndarray,
    image: np.ndarray,
    saturations: np.ndarray,
) -> None:
    for i in range(len(surface)):
        u, v = pixels[i, 0], pixels[i, 1]
        if u < 0 or mask[v, u] != FOREGROUND:
            continue
        b, g, r = float(image[v, u, 0]), float(image[v, u, 1]), float(image[v, u, 2])
        saturation = 1 - min(b, g, r) / max(b, g, r, 1.0)
        if saturation > saturations[i]:
            saturations[i], code = saturation, 0
            luma = 0.299 * r + 0.587 * g + 0.114 * b
            for channel in (luma, 128 + 0.564 * (b - luma), 128 + 0.713 * (r - luma)):
                code = code * _LEVELS + int(channel * _LEVELS / 256)
            cloud.colours[cloud.rows[surface[i, 1], surface[i, 0]], surface[i, 2]] = code
