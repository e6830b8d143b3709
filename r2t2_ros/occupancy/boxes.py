"""An octree over the blocks, with the box in a camera's mask that holds each node's pixels.

A node of level 0 is a block. Nodes are stored in families: the eight that share a parent.
"""

from itertools import product

import numpy as np

from .projection import BLOCK, Tile, judged_blocks, pixels_at
from .rules import ALL_LABELS, SILENT

LEVELS = 4  #: The parent of a topmost family is one word of a column high.
CELL = 4  #: Pixels along each side of a cell, the unit of a box.
COUNT_BITS = 16  #: One uint64 of an integral image counts the cells that hold each label.
#: A box is one uint64: left, top, right and bottom (exclusive), then the set of labels that the
#: node may have whatever the mask shows.
EDGE_BITS = 15

#: Until packed, a box is (-left, -top, right, bottom, partly unseen), so a union is a maximum.
_UNSEEN = np.array([1 - 2**EDGE_BITS, 1 - 2**EDGE_BITS, 0, 0, 1], np.int16)[:, None, None, None]


def family_shapes(tile: Tile) -> np.ndarray:
    """The number of families [level, (y, x, z)]."""
    return -(-np.array(tile.shape) // (2 << np.arange(LEVELS)[:, None]))


def family_boxes(corners: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The boxes, uint64 (families, 8): level after level, and each as [y, x, z]."""
    boxes, packed = _block_boxes(corners, size), []
    for _ in range(LEVELS):
        ny, nx, nz = boxes.shape[1:]
        even = np.tile(_UNSEEN, (1, ny + ny % 2, nx + nx % 2, nz + nz % 2))
        even[:, :ny, :nx, :nz] = boxes
        children = np.array([even[:, y::2, x::2, z::2] for y, x, z in product((0, 1), repeat=3)])
        packed.append(np.column_stack([_pack(child).ravel() for child in children]))
        boxes = children.max(axis=0)
    return np.concatenate(packed)


def shows_any(boxes: np.ndarray) -> bool:
    """Whether any of the boxes holds a cell."""
    return bool((boxes & np.uint64(2 ** (4 * EDGE_BITS) - 1)).any())


def _block_boxes(corners: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    low, high = pixels_at(corners, (0, 0, 0)), pixels_at(corners, (0, 0, 0))
    for offset in product((0, BLOCK - 1), repeat=3):  # Interpolation is extreme at the ends.
        pixels = pixels_at(corners, offset)
        np.minimum(low, pixels, out=low)
        np.maximum(high, pixels, out=high)
    seen = judged_blocks(corners)
    boxes = np.zeros((len(_UNSEEN), *seen.shape), np.int16)
    for axis, length in enumerate(size):
        first, last = low[..., axis], high[..., axis]
        seen &= (last >= 0) & (first < length)
        boxes[axis] = -(np.maximum(first, 0) // CELL)
        boxes[axis + 2] = np.minimum(last, length - 1) // CELL + 1
        boxes[-1] |= (first < 0) | (last >= length)
    return np.where(seen, boxes, _UNSEEN)


def _pack(boxes: np.ndarray) -> np.ndarray:
    left, top, right, bottom = (np.abs(boxes[:4]) * (boxes[2] > 0)).astype(np.uint64)
    uncountable = (right - left) * (bottom - top) >= 2**COUNT_BITS
    labels = np.where(uncountable, ALL_LABELS, boxes[-1] << SILENT).astype(np.uint64)
    fields = (left, top, right, bottom, labels)
    return np.bitwise_or.reduce([f << np.uint64(i * EDGE_BITS) for i, f in enumerate(fields)])
