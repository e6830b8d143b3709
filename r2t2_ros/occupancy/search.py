"""The coarse-to-fine search for the few blocks that may hold part of the hull."""

import numpy as np

from ..jit import inline, kernel
from .projection import CELL, LEVELS
from .rules import FILLED, LABEL_SHIFT, SILENT

_COUNT_BITS = 16  # One uint64 counts the cells that hold each of the four labels.
_MOST_CELLS = 2**_COUNT_BITS - 1
_ALL_LABELS = 0b1111
#: For each set of labels, a one in each of their counts.
_ONES = np.array(
    [sum((s >> label & 1) << label * _COUNT_BITS for label in range(4)) for s in range(16)],
    np.uint64,
)
_u = np.uint64  # An unsigned index spares Numba the test for a negative one.


@kernel
def integrate_labels(masks: np.ndarray, heard: np.ndarray, integrals: np.ndarray) -> None:
    """For each heard mask, the integral image of the cells that hold each label."""
    height, width = masks.shape[1:]
    sets = np.empty(width, np.uint8)
    cells = sets.view(np.uint32)
    for camera in heard:
        for row in range(height // CELL):
            for u in range(width):
                found = np.uint8(0)
                for v in range(CELL):
                    label = np.uint8(masks[camera, _u(row * CELL + v), u] >> LABEL_SHIFT)
                    found |= np.uint8(2 if label & 1 else 1) << (2 if label & 2 else 0)
                sets[u] = found
            total = _u(0)
            for cell in range(len(cells)):
                halves = cells[cell] | cells[cell] >> 16
                total += _ONES[_u((halves | halves >> 8) & _ALL_LABELS)]
                above = integrals[camera, row, _u(cell + 1)]
                integrals[camera, _u(row + 1), _u(cell + 1)] = above + total


@inline
def _labels_in_box(boxes: np.ndarray, node: int, integrals: np.ndarray, camera: int) -> int:
    """The labels, one bit each, that a camera may give to the voxels of a node."""
    n, c = _u(node), _u(camera)
    left, top, right, bottom = -boxes[n, c, 0], -boxes[n, c, 1], boxes[n, c, 2], boxes[n, c, 3]
    labels = boxes[n, c, 4] << SILENT
    if right > 0:
        counts = integrals[c, _u(bottom), _u(right)] - integrals[c, _u(bottom), _u(left)]
        counts -= integrals[c, _u(top), _u(right)] - integrals[c, _u(top), _u(left)]
        for label in range(4):
            labels |= (counts & _u(_MOST_CELLS << label * _COUNT_BITS) != 0) << label
        if (right - left) * (bottom - top) > _MOST_CELLS:
            labels = _ALL_LABELS
    return labels


@kernel
def find_blocks(
    roots: np.ndarray,
    levels: np.ndarray,
    boxes: np.ndarray,
    integrals: np.ndarray,
    heard: np.ndarray,
    best_votes: np.ndarray,
    min_views: int,
    blocks: np.ndarray,
    labels: np.ndarray,
) -> int:
    """Split each root (y, x, z) for as long as its most favourable votes would let a voxel in.

    Fills `blocks` with the (y, x, z) of those left and `labels` with what each heard camera may
    say of them. Returns their number, which is more than were stored if there is too little room.
    """
    stack = np.empty((8 * LEVELS, 4), np.int32)
    count = 0
    for root in range(len(roots)):
        stack[0, 0], stack[0, 1], stack[0, 2] = roots[root, 0], roots[root, 1], roots[root, 2]
        stack[0, 3], depth = LEVELS - 1, 1
        while depth:
            depth -= 1
            y, x, z, level = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
            node = levels[level, 3] + (y * levels[level, 1] + x) * levels[level, 2] + z
            slot = _u(min(count, len(blocks) - 1))
            votes = filled = 0
            for i in range(len(heard)):
                possible = _labels_in_box(boxes, node, integrals, heard[i])
                labels[slot, i] = possible
                votes += best_votes[i, _u(possible)]
                filled += possible >> FILLED
            if votes < 0 or filled < min_views:
                continue
            if level == 0:
                blocks[slot, 0], blocks[slot, 1], blocks[slot, 2] = y, x, z
                count += 1
                continue
            level -= 1
            for child in range(8):
                cy, cx, cz = 2 * y + (child >> 2), 2 * x + (child >> 1 & 1), 2 * z + (child & 1)
                top = _u(depth)
                stack[top, 0], stack[top, 1], stack[top, 2], stack[top, 3] = cy, cx, cz, level
                depth += (cy < levels[level, 0]) & (cx < levels[level, 1]) & (cz < levels[level, 2])
    return count
