"""The vote on each voxel of the blocks that the search left, 64 voxels at a time."""

import numpy as np

from ..jit import inline, kernel
from ..volume import WORD
from .projection import BLOCK, PIXEL_SHIFT
from .rules import EMPTY, FILLED, LABEL_SHIFT, SHADED

_COLUMNS, _VOXELS = BLOCK**2, BLOCK**3
_BATCH = 48  # Blocks that go through each pass together, within the first-level cache.
#: The weight [corner, column] of a block's four upright edges (y, x) in its columns (y, x).
_RAMPS = np.array([BLOCK - np.arange(BLOCK), np.arange(BLOCK)], np.int32)
_WEIGHTS = np.kron(_RAMPS, _RAMPS)
_u, _i32, _u32 = np.uint64, np.int32, np.uint32  # Narrow types fit more voxels into a vector.


@inline
def _fetch_corners(
    blocks: np.ndarray, asked: np.ndarray, corners: np.ndarray, fetched: np.ndarray
) -> None:
    """Copy the asked blocks' corners (z, y, x). In so short a loop, the cache misses overlap."""
    for k in range(len(asked)):
        y, x, z = blocks[asked[k], 0], blocks[asked[k], 1], blocks[asked[k], 2]
        for i in range(8):
            fetched[k, i] = corners[_u(y + (i >> 1 & 1)), _u(x + (i & 1)), _u(z + (i >> 2)), 0]


@inline
def _face(fetched: np.ndarray, k: int, first: int) -> tuple:
    """One pixel coordinate of the four corners of a block's floor or roof."""
    return fetched[k, first], fetched[k, first + 2], fetched[k, first + 4], fetched[k, first + 6]


@inline
def _across(face: tuple, column: int) -> np.int32:
    total = _i32(0)
    for corner in range(4):
        total = _i32(total + _i32(_WEIGHTS[corner, column] * face[corner]))
    return total


@inline
def _clamped(fixed: np.int32, last: int) -> np.uint32:
    """A pixel coordinate; `last` if it lies outside on either side."""
    return min(_u32(_i32(fixed) >> _i32(PIXEL_SHIFT)), _u32(last))


@inline
def _find_pixels(fetched: np.ndarray, shape: tuple, pixels: np.ndarray) -> None:
    """The index of each voxel (z, y, x) of the fetched blocks into the flattened mask."""
    height, width = shape
    for k in range(len(fetched)):
        u_floor, v_floor = _face(fetched, k, 0), _face(fetched, k, 1)
        u_roof, v_roof = _face(fetched, k, 8), _face(fetched, k, 9)
        for column in range(_COLUMNS):
            u, v = _across(u_floor, column), _across(v_floor, column)
            du, dv = _i32(_across(u_roof, column) - u), _i32(_across(v_roof, column) - v)
            u, v = _i32(u * BLOCK), _i32(v * BLOCK)
            for layer in range(BLOCK):
                pixel = _clamped(v, height - 1) * _u32(width) + _clamped(u, width - 1)
                pixels[_u(k * _VOXELS + layer * _COLUMNS + column)] = pixel
                u, v = _i32(u + du), _i32(v + dv)


@inline
def _count_votes(
    values: np.ndarray, asked: np.ndarray, votes: np.ndarray, total: np.ndarray, filled: np.ndarray
) -> None:
    empty, shaded, full = votes[EMPTY], votes[SHADED], votes[FILLED]
    for k in range(len(asked)):
        block = asked[k]
        for voxel in range(_VOXELS):
            label = np.uint8(values[_u(k * _VOXELS + voxel)] >> LABEL_SHIFT)
            vote = (label == EMPTY) * empty | (label == SHADED) * shaded | (label == FILLED) * full
            total[block, voxel] += vote
            filled[block, voxel] += label == FILLED


@inline
def _count_sure_votes(
    labels: np.ndarray,
    heard: np.ndarray,
    worst_votes: np.ndarray,
    min_views: int,
    total: np.ndarray,
    filled: np.ndarray,
    unsettled: np.ndarray,
) -> None:
    """Cameras that give a whole block one label need no look-up, and may settle it."""
    for block in range(len(labels)):
        worst = sure = sure_filled = 0
        for i in range(labels.shape[1]):
            possible = labels[block, i]
            vote = worst_votes[_u(heard[i]), possible]
            worst += vote
            sure += 0 if possible & (possible - 1) else vote
            sure_filled += possible == 1 << FILLED
        unsettled[block] = (worst < 0) | (sure_filled < min_views)
        start = sure if unsettled[block] else worst
        for voxel in range(_VOXELS):
            total[block, voxel], filled[block, voxel] = start, sure_filled


@inline
def _set_bits(
    blocks: np.ndarray,
    origin: tuple[int, int],
    total: np.ndarray,
    filled: np.ndarray,
    min_views: np.int32,
    hull: np.ndarray,
    touched: np.ndarray,
) -> None:
    for block in range(len(blocks)):
        y, x = _u(origin[0] + blocks[block, 0]), _u(origin[1] + blocks[block, 1])
        z = _u(blocks[block, 2] * BLOCK)
        for column in range(_COLUMNS):
            bits = 0
            for layer in range(BLOCK):
                voxel = _u(layer * _COLUMNS + column)
                bits |= ((total[block, voxel] >= 0) & (filled[block, voxel] >= min_views)) << layer
            hull[y, x, z // _u(WORD), column] |= _u(bits) << z % _u(WORD)
        touched[y, x] = True


@kernel
def carve_blocks(
    blocks: np.ndarray,
    labels: np.ndarray,
    origin: tuple[int, int],
    corners: np.ndarray,
    masks: np.ndarray,
    heard: np.ndarray,
    rows: np.ndarray,
    votes: np.ndarray,
    worst_votes: np.ndarray,
    min_views: int,
    hull: np.ndarray,
    touched: np.ndarray,
) -> None:
    """Set the bits of `hull` [block y, block x, word, column], and mark where in `touched`.

    `masks` is [camera, v, u]; `blocks` and `labels` come from `find_blocks`, for a tile whose
    first block is at `origin`.
    """
    pixels, values = np.empty(_BATCH * _VOXELS, _u32), np.empty(_BATCH * _VOXELS, np.uint8)
    total, filled = np.empty((_BATCH, _VOXELS), _i32), np.empty((_BATCH, _VOXELS), _i32)
    unsettled, asked = np.empty(_BATCH, np.bool_), np.empty(_BATCH, _u32)
    fetched = np.empty((_BATCH, 8 * 2), _i32)
    pairs, fetched_pairs = corners.view(_u), fetched.view(_u)  # u and v travel as one number.
    for first in range(0, len(blocks), _BATCH):
        batch, possible = blocks[first : first + _BATCH], labels[first : first + _BATCH]
        _count_sure_votes(possible, heard, worst_votes, min_views, total, filled, unsettled)
        for i in range(len(heard)):
            count = 0
            for block in range(len(batch)):
                asked[_u(count)] = block
                count += unsettled[block] & (possible[block, i] & (possible[block, i] - 1) != 0)
            _fetch_corners(batch, asked[:count], pairs[rows[i]], fetched_pairs)
            _find_pixels(fetched[:count], masks.shape[1:], pixels)
            mask = masks[heard[i]].ravel()
            for voxel in range(count * _VOXELS):
                values[voxel] = mask[pixels[voxel]]
            _count_votes(values, asked[:count], votes[heard[i]], total, filled)
        _set_bits(batch, origin, total, filled, _i32(min_views), hull, touched)
