"""The hull as the filters read it, with its surface coloured by the cameras that see it."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...data import FOREGROUND, Foreground
from ...geometry.lens import project_point
from ...jit import inline, kernel
from ...volume import Volume

_LEVELS = 21  # of each of Y, Cb and Cr
BINS = _LEVELS**3
_NO_COLOUR = -1
_NEAR = 0.45  # metres around a person within which voxels are coloured
_USUAL_DEPTH = 5.0  # metres at which a voxel fills one cell of the depth buffer
_DEPTH_SLACK = 2.5  # voxels by which a visible voxel may lie behind the nearest
_WIDEST_SPLAT = 6  # cells


class Cloud(NamedTuple):
    """Only columns that hold voxels have a row. Row 0 stands for all the empty ones."""

    origin: np.ndarray  #: The centre of the first voxel.
    voxel: np.ndarray
    rows: np.ndarray  #: int32 [y, x].
    below: np.ndarray  #: int16 [row, z]: how many voxels lie under layer z, up to z = nz.
    colours: np.ndarray  #: int16 (n,): the YCbCr bins of the visible voxels, by row and layer.
    starts: np.ndarray  #: int32 [row, z]: where in `colours` those from layer z upwards begin.


def make_cloud(volume: Volume, views: Iterable[Foreground | None], people: np.ndarray) -> Cloud:
    """Surface voxels near people (n, 2) get the most saturated colour in which they are seen."""
    grid, layers = volume.grid, volume.layers()
    origin, voxel = grid.centres((0, 0, 0)), np.array(grid.voxel)
    rows = np.zeros(grid.counts[1::-1], np.int32)
    rows.ravel()[volume.columns] = np.arange(1, len(layers) + 1)
    below = _count_up(layers)
    centres = np.ascontiguousarray((people - origin[:2]) / voxel[:2])
    surface = _surface(rows, below, volume.columns, centres, _NEAR / voxel[0])
    points = grid.centres(surface)
    codes, saturations = np.full(len(surface), _NO_COLOUR, np.int16), np.full(len(surface), -1.0)
    for view in views:
        if view is not None and view.image is not None:
            camera = view.camera
            pixels = _visible(points, voxel.max(), camera.packed, camera.matrix[1, 1], *camera.size)
            _paint(pixels, view.mask, view.image, codes, saturations)
    seen = codes != _NO_COLOUR
    return Cloud(origin, voxel, rows, below, codes[seen], _starts(rows, below, surface[seen]))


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
def _starts(rows: np.ndarray, below: np.ndarray, voxels: np.ndarray) -> np.ndarray:
    starts, done = np.empty(below.size, np.int32), 0
    for i in range(len(voxels)):
        end = rows[voxels[i, 1], voxels[i, 0]] * below.shape[1] + voxels[i, 2] + 1
        starts[done:end], done = i, end
    starts[done:] = len(voxels)
    return starts.reshape(below.shape)


@kernel
def _surface(
    rows: np.ndarray, below: np.ndarray, columns: np.ndarray, centres: np.ndarray, reach: float
) -> np.ndarray:
    """The x, y, z (n, 3) of the voxels within reach of a centre that have an empty neighbour."""
    nz = below.shape[1] - 1
    surface, count = np.empty((below[:, nz].sum(), 3), np.int32), 0
    for row in range(1, len(below)):
        y, x = divmod(columns[row - 1], rows.shape[1])
        near = False
        for k in range(len(centres)):
            near |= (x - centres[k, 0]) ** 2 + (y - centres[k, 1]) ** 2 <= reach * reach
        west, east = row_at(rows, x - 1, y), row_at(rows, x + 1, y)
        south, north = row_at(rows, x, y - 1), row_at(rows, x, y + 1)
        for z in range(nz if near else 0):
            if below[row, z + 1] > below[row, z]:
                around = below[row, min(z + 2, nz)] - below[row, max(z - 1, 0)] - 1
                for other in (west, east, south, north):
                    around += below[other, z + 1] - below[other, z]
                surface[count, 0], surface[count, 1], surface[count, 2] = x, y, z
                count += around < 6
    return surface[:count]


@kernel
def _visible(
    points: np.ndarray, size: float, camera: np.ndarray, focal: float, width: int, height: int
) -> np.ndarray:
    """The pixel (n, 2) of each voxel's centre; its u is −1 where another voxel hides it."""
    scale = min(_USUAL_DEPTH / (size * focal), 1.0)  # cells to a pixel
    nearest = np.full((int(height * scale) + 1, int(width * scale) + 1), np.inf, np.float32)
    pixels, depths = np.full((len(points), 2), -1, np.int32), np.zeros(len(points), np.float32)
    for i in range(len(points)):
        u, v, depth = project_point(camera, points[i, 0], points[i, 1], points[i, 2])
        if 0 <= u + 0.5 < width and 0 <= v + 0.5 < height:
            pixels[i, 0], pixels[i, 1], depths[i] = int(u + 0.5), int(v + 0.5), depth
            u, v = pixels[i, 0] * scale, pixels[i, 1] * scale
            half = min(size * focal / depth * scale, _WIDEST_SPLAT) / 2
            for b in range(max(int(v - half), 0), min(int(v + half) + 1, nearest.shape[0])):
                for a in range(max(int(u - half), 0), min(int(u + half) + 1, nearest.shape[1])):
                    nearest[b, a] = min(nearest[b, a], depths[i])
    for i in range(len(points)):
        a, b = int(pixels[i, 0] * scale), int(pixels[i, 1] * scale)
        if pixels[i, 0] >= 0 and depths[i] > nearest[b, a] + _DEPTH_SLACK * size:
            pixels[i, 0] = -1
    return pixels


@kernel
def _paint(
    pixels: np.ndarray,
    mask: np.ndarray,
    image: np.ndarray,
    codes: np.ndarray,
    saturations: np.ndarray,
) -> None:
    for i in range(len(pixels)):
        u, v = pixels[i, 0], pixels[i, 1]
        if u < 0 or mask[v, u] != FOREGROUND:
            continue
        b, g, r = float(image[v, u, 0]), float(image[v, u, 1]), float(image[v, u, 2])
        saturation = 1 - min(b, g, r) / max(b, g, r, 1.0)
        if saturation > saturations[i]:
            saturations[i], codes[i] = saturation, 0
            luma = 0.299 * r + 0.587 * g + 0.114 * b
            for channel in (luma, 128 + 0.564 * (b - luma), 128 + 0.713 * (r - luma)):
                codes[i] = codes[i] * _LEVELS + int(channel * _LEVELS / 256)
