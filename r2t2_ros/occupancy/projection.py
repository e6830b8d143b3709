"""Where each voxel lies in a camera's mask.

Only every fourth voxel along each axis, the corner of a block, goes through the lens model. The
pixels of the others are interpolated in whole numbers. So the tables are small, the kernels know
no lens, and the box around a block's pixels is exact.
"""

from itertools import product

import numpy as np

from ..geometry.camera import Camera
from ..geometry.grid import VoxelGrid

BLOCK = 4  #: Voxels along each side of a block.
_FRACTION_BITS = 6
PIXEL_SHIFT = _FRACTION_BITS + 6  #: Turns BLOCK**3 times a corner into a pixel.
_FARTHEST_PIXEL = 2**18
_NOWHERE = np.iinfo(np.int32).min
_NEAREST = 1.0  # metres in front of the lens, beyond which even the largest blocks are judged


def block_shape(grid: VoxelGrid) -> np.ndarray:
    """The number of blocks along y, x and z."""
    nx, ny, nz = grid.counts
    return -(-np.array([ny, nx, nz]) // BLOCK)


def project_corners(grid: VoxelGrid, camera: Camera) -> np.ndarray:
    """The fixed-point pixel of each block's first voxel, int32 [y, x, z, (u, v)].

    A camera says nothing of blocks behind it, or so near that interpolation would go wrong.
    """
    ny, nx, nz = block_shape(grid) + 1
    nearest = min(BLOCK * float(np.linalg.norm(grid.voxel)), _NEAREST)
    xs, ys, zs = (
        grid.origin[axis] + (BLOCK * np.arange(count) + 0.5) * grid.voxel[axis]
        for axis, count in enumerate((nx, ny, nz))
    )
    corners = np.empty((ny, nx, nz, 2), np.int32)
    points = np.empty((nx, nz, 3))
    points[..., 0], points[..., 2] = xs[:, None], zs
    for row, y in zip(corners, ys, strict=True):
        points[..., 1] = y
        depths = points @ camera.rotation[2] + camera.translation[2]
        pixels = camera.project(points) + 0.5
        sound = (np.abs(pixels) < _FARTHEST_PIXEL) & (depths >= nearest)[..., None]
        row[:] = np.where(sound, np.rint(pixels * 2**_FRACTION_BITS), _NOWHERE)
    return corners


def pixels_at(corners: np.ndarray, offset: tuple[int, ...]) -> np.ndarray:
    """The pixel of one voxel, at (y, x, z) within its block, for every block."""
    y, x, z = offset
    mixed = (BLOCK - y) * corners[:-1] + y * corners[1:]
    mixed = (BLOCK - x) * mixed[:, :-1] + x * mixed[:, 1:]
    return ((BLOCK - z) * mixed[:, :, :-1] + z * mixed[:, :, 1:]) >> PIXEL_SHIFT


def judged_blocks(corners: np.ndarray) -> np.ndarray:
    """Whether all eight corners of each block have a pixel."""
    sound = (corners[..., 0] != _NOWHERE) & (corners[..., 1] != _NOWHERE)
    sound = sound[:-1] & sound[1:]
    sound = sound[:, :-1] & sound[:, 1:]
    return sound[:, :, :-1] & sound[:, :, 1:]


def voxel_pixels(grid: VoxelGrid, camera: Camera) -> np.ndarray:
    """Each voxel's index [y, x, z] into the flattened mask; -1 where the camera does not see it."""
    corners = project_corners(grid, camera)
    judged, (width, height) = judged_blocks(corners), camera.size
    indices = np.empty(block_shape(grid) * BLOCK, np.int32)
    for y, x, z in product(range(BLOCK), repeat=3):
        u, v = np.moveaxis(pixels_at(corners, (y, x, z)), -1, 0)
        seen = judged & (u >= 0) & (u < width) & (v >= 0) & (v < height)
        indices[y::BLOCK, x::BLOCK, z::BLOCK] = np.where(seen, v * width + u, -1)
    nx, ny, nz = grid.counts
    return indices[:ny, :nx, :nz]
