"""The coarse-to-fine search for the few blocks that may hold part of the hull."""

import numpy as np

from ..jit import inline, kernel
from .boxes import CELL, COUNT_BITS, EDGE_BITS, LEVELS
from .rules import FILLED, LABEL_SHIFT

_ALL_LABELS = 0b1111
#: For each set of labels, a one in each of their counts.
_ONES = np.array(
    [sum((s >> label & 1) << label * COUNT_BITS for label in range(4)) for s in range(16)],
    np.uint64,
)
_TOP_BITS = np.uint64(0x8000_8000_8000_8000)
_GATHER = np.uint64(sum(1 << 60 - (COUNT_BITS - 1) * label for label in range(4)))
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
def _edge(box: np.uint64, index: int) -> np.uint64:
    return box >> _u(index * EDGE_BITS) & _u(2**EDGE_BITS - 1)


@inline
def _labels_counted(counts: np.uint64) -> np.uint64:
    """One bit for each of the four counts that is not zero."""
    rest = ~_TOP_BITS
    some = ((counts & rest) + rest | counts) & _TOP_BITS
    return (some >> _u(COUNT_BITS - 1)) * _GATHER >> _u(60)


@kernel
def find_blocks(
    roots: np.ndarray,
    levels: np.ndarray,
    boxes: np.ndarray,
    integrals: np.ndarray,
    heard: np.ndarray,
    best_votes: np.ndarray,
    min_views: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Split each root (y, x, z) for as long as its most favourable votes would let a voxel in.

    Returns the (y, x, z) of the blocks that are left, and the set of labels that each heard camera
    may give to each of them.
    """
    nodes, count = roots, len(roots)
    kept_labels = np.empty((0, len(heard)), np.uint8)
    for level in range(LEVELS - 1, -1, -1):
        nx, nz, first = levels[level, 1], levels[level, 2], levels[level, 3]
        labels = np.empty((len(heard), 8 * count), np.uint8)
        votes, filled = np.zeros(8 * count, np.int32), np.zeros(8 * count, np.int32)
        for i in range(len(heard)):
            camera = _u(heard[i])
            for parent in range(count):
                family = _u(
                    first + (nodes[parent, 0] * nx + nodes[parent, 1]) * nz + nodes[parent, 2]
                )
                for child in range(8):
                    box = boxes[camera, family, child]
                    left, top, right, bottom = (
                        _edge(box, 0),
                        _edge(box, 1),
                        _edge(box, 2),
                        _edge(box, 3),
                    )
                    counts = integrals[camera, bottom, right] - integrals[camera, bottom, left]
                    counts -= integrals[camera, top, right] - integrals[camera, top, left]
                    labels[i, _u(8 * parent + child)] = _labels_counted(counts) | _edge(box, 4)
            for node in range(8 * count):
                votes[node] += best_votes[i, labels[i, node]]
                filled[node] += labels[i, node] >> FILLED
        kept, count = np.empty(8 * count, np.uint32), 0
        for node in range(len(kept)):
            kept[_u(count)] = node
            count += (votes[node] >= 0) & (filled[node] >= min_views)
        parents, nodes = nodes, np.empty((count, 3), np.int32)
        kept_labels = np.empty((count, len(heard)), np.uint8)
        for k in range(count):
            for axis in range(3):
                nodes[k, axis] = 2 * parents[_u(kept[k] >> 3), axis] + (kept[k] >> (2 - axis) & 1)
        for i in range(len(heard)):
            for k in range(count):
                kept_labels[k, i] = labels[i, kept[k]]
    return nodes, kept_labels
