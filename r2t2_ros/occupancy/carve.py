"""The vote on each voxel of the blocks that the search left, 64 voxels at a time."""

from itertools import product

import numpy as np

from ..jit import inline, kernel
from .projection import BLOCK, PIXEL_SHIFT
from .rules import EMPTY, FILLED, LABEL_SHIFT, SHADED
from .volume import WORD

_COLUMNS, _VOXELS = BLOCK**2, BLOCK**3
#: The weight [corner, voxel] of a block's corners (y, x, z) in its voxels (z, y, x).
_WEIGHTS = np.array(
    [
        [
            (y if high_y else BLOCK - y)
            * (x if high_x else BLOCK - x)
            * (z if high_z else BLOCK - z)
            for z, y, x in product(range(BLOCK), repeat=3)
        ]
        for high_y, high_x, high_z in product((False, True), repeat=3)
    ],
    np.int32,
)
_u, _i32, _u32 = np.uint64, np.int32, np.uint32  # Narrow types fit more voxels into a vector.


@inline
def _corner_values(corners: np.ndarray, y: int, x: int, z: int, camera: int, axis: int) -> tuple:
    y0, x0, z0, y1, x1, z1, c = _u(y), _u(x), _u(z), _u(y + 1), _u(x + 1), _u(z + 1), _u(camera)
    return (
        corners[y0, x0, z0, c, axis], corners[y0, x0, z1, c, axis],
        corners[y0, x1, z0, c, axis], corners[y0, x1, z1, c, axis],
        corners[y1, x0, z0, c, axis], corners[y1, x0, z1, c, axis],
        corners[y1, x1, z0, c, axis], corners[y1, x1, z1, c, axis],
    )  # fmt: skip


@inline
def _interpolate(values: tuple, voxel: int, last: int) -> np.uint32:
    """One pixel coordinate of a voxel; `last` if it lies outside on either side."""
    total = 0
    for corner in range(8):
        total += _WEIGHTS[corner, voxel] * values[corner]
    return min(_u32(_i32(total) >> PIXEL_SHIFT), _u32(last))


@kernel
def carve_blocks(
    blocks: np.ndarray,
    labels: np.ndarray,
    corners: np.ndarray,
    masks: np.ndarray,
    heard: np.ndarray,
    votes: np.ndarray,
    worst_votes: np.ndarray,
    min_views: int,
    hull: np.ndarray,
    touched: np.ndarray,
) -> None:
    """Set the bits of `hull` [y, x, word], and mark `touched` [y, x] where blocks stand."""
    height, width = masks.shape[1:]
    flat = masks.reshape(len(masks), height * width)
    pixels, values = np.empty(_VOXELS, _u32), np.empty(_VOXELS, np.uint8)
    total, filled = np.empty(_VOXELS, _i32), np.empty(_VOXELS, _i32)
    for block in range(len(blocks)):
        y, x, z = blocks[block, 0], blocks[block, 1], blocks[block, 2]
        # Cameras that give the whole block one label need no look-up, and may settle it.
        worst = sure_total = sure_filled = 0
        for i in range(len(heard)):
            possible = labels[block, i]
            worst += worst_votes[i, possible]
            sure_total += 0 if possible & (possible - 1) else worst_votes[i, possible]
            sure_filled += possible == 1 << FILLED
        settled = worst >= 0 and sure_filled >= min_views
        for voxel in range(_VOXELS):
            total[voxel], filled[voxel] = worst if settled else sure_total, sure_filled
        for i in range(0 if settled else len(heard)):
            if not labels[block, i] & (labels[block, i] - 1):
                continue
            camera = heard[i]
            us = _corner_values(corners, y, x, z, camera, 0)
            vs = _corner_values(corners, y, x, z, camera, 1)
            for voxel in range(_VOXELS):
                u, v = _interpolate(us, voxel, width - 1), _interpolate(vs, voxel, height - 1)
                pixels[voxel] = v * _u32(width) + u
            for voxel in range(_VOXELS):
                values[voxel] = flat[_u(camera), pixels[voxel]]
            empty, shaded, full = votes[camera, EMPTY], votes[camera, SHADED], votes[camera, FILLED]
            for voxel in range(_VOXELS):
                label = values[voxel] >> LABEL_SHIFT
                vote = (label == EMPTY) * empty | (label == SHADED) * shaded
                total[voxel] += vote | (label == FILLED) * full
                filled[voxel] += label == FILLED
        # Append each column's four voxels to its bits.
        for voxel in range(_VOXELS):
            inside = (total[voxel] >= 0) & (filled[voxel] >= _i32(min_views))
            values[voxel] = inside << (voxel >> 4)
        word, shift = _u(z * BLOCK) // _u(WORD), _u(z * BLOCK) % _u(WORD)
        for column in range(_COLUMNS):
            bits = _u(0)
            for layer in range(BLOCK):
                bits |= _u(values[layer * _COLUMNS + column])
            row, across = _u(y * BLOCK + column // BLOCK), _u(x * BLOCK + column % BLOCK)
            hull[row, across, word] |= bits << shift
        touched[_u(y), _u(x)] = True


@kernel
def collect_columns(
    hull: np.ndarray,
    touched: np.ndarray,
    counts: tuple[int, int, int],
    columns: np.ndarray,
    bits: np.ndarray,
) -> int:
    """Move the columns that hold voxels out of `hull`, in ascending order. Returns their number."""
    nx, ny, nz = counts
    words = hull.shape[2]
    in_last_word = ~_u(0) >> _u(words * WORD - nz)  # Blocks may overhang the grid.
    stands = np.empty(touched.shape[1], np.int32)
    count = _u(0)
    for block_y in range(touched.shape[0]):
        found = 0
        for block_x in range(touched.shape[1]):
            if touched[block_y, block_x]:
                touched[block_y, block_x], stands[found] = False, block_x
                found += 1
        for y in range(block_y * BLOCK, (block_y + 1) * BLOCK):
            for i in range(found * BLOCK):
                x = stands[_u(i // BLOCK)] * BLOCK + i % BLOCK
                hull[_u(y), _u(x), _u(words - 1)] &= in_last_word
                held = _u(0)
                for word in range(words):
                    value = hull[_u(y), _u(x), word]
                    bits[count, word], hull[_u(y), _u(x), word] = value, 0
                    held |= value
                columns[count] = y * nx + x
                count += _u((held != 0) & (x < nx) & (y < ny))
    return int(count)
