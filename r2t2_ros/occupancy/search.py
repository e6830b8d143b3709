"""The coarse-to-fine search for the few blocks that may hold part of the hull."""

import numpy as np

from ..jit import inline, kernel
from .boxes import CELL, COUNT_BITS, EDGE_BITS, LEVELS
from .rules import ALL_LABELS, EMPTY, FILLED, LABEL_SHIFT, SHADED, SILENT

#: For each set of labels, a one in each of their counts.
_ONES = np.array(
    [sum((s >> label & 1) << label * COUNT_BITS for label in range(4)) for s in range(16)],
    np.uint64,
)
_TOP_BITS = _ONES[ALL_LABELS] << np.uint64(COUNT_BITS - 1)
#: Multiplying by this moves the lowest bit of each count into the top four bits.
_GATHER = np.uint64(sum(1 << 60 - (COUNT_BITS - 1) * label for label in range(4)))
_EIGHT_TIMES = np.uint64(0x0101010101010101)
_BATCH = 64  # Families that are looked up together.
_i32 = np.int32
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
                total += _ONES[_u((halves | halves >> 8) & ALL_LABELS)]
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


@inline
def _look_up(boxes: np.ndarray, integral: np.ndarray, labels: np.ndarray) -> None:
    """The set of labels that one camera may give to the voxels in each box."""
    for i in range(len(boxes)):
        left, top = _edge(boxes[i], 0), _edge(boxes[i], 1)
        right, bottom = _edge(boxes[i], 2), _edge(boxes[i], 3)
        counts = integral[bottom, right] - integral[bottom, left]
        counts -= integral[top, right] - integral[top, left]
        labels[i] = _labels_counted(counts) | _edge(boxes[i], 4)


@inline
def _label_children(
    parents: np.ndarray,
    inherited: np.ndarray,
    level: np.ndarray,
    boxes: np.ndarray,
    integrals: np.ndarray,
    heard: np.ndarray,
    rows: np.ndarray,
) -> np.ndarray:
    """The possible labels [heard camera, 8 * parent + child].

    A parent's only label is its children's too, so most cameras of a large site are not asked.
    """
    nx, nz, first = level[1], level[2], level[3]
    labels = np.empty((len(heard), 8 * len(parents)), np.uint8)
    families, asked = np.empty(_BATCH, _u), np.empty(_BATCH, _u)
    fetched, found = np.empty(8 * _BATCH, _u), np.empty(8 * _BATCH, np.uint8)
    eights, found_eights = labels.view(_u), found.view(_u)  # A family's labels travel together.
    for start in range(0, len(parents), _BATCH):
        batch = parents[start : start + _BATCH]
        for k in range(len(batch)):
            families[k] = first + (batch[k, 0] * nx + batch[k, 1]) * nz + batch[k, 2]
        for i in range(len(heard)):
            count, row = 0, _u(rows[i])
            for k in range(len(batch)):
                possible = inherited[_u(start + k), i]
                eights[i, _u(start + k)], asked[_u(count)] = _u(possible) * _EIGHT_TIMES, k
                count += possible & (possible - 1) != 0
            for k in range(count):  # In so short a loop, the cache misses overlap.
                for child in range(8):
                    fetched[_u(8 * k + child)] = boxes[row, families[asked[k]], child]
            _look_up(fetched[: 8 * count], integrals[_u(heard[i])], found)
            for k in range(count):
                eights[i, _u(start) + asked[k]] = found_eights[k]
    return labels


@inline
def _hopeful(
    labels: np.ndarray, heard: np.ndarray, ballot_votes: np.ndarray, min_views: int
) -> np.ndarray:
    """The nodes whose most favourable votes would let a voxel in."""
    kept, count = np.empty(labels.shape[1], np.uint32), 0
    votes, filled = np.zeros(len(kept), np.int32), np.zeros(len(kept), np.int32)
    for i in range(len(labels)):
        votes_of = ballot_votes[heard[i]]
        empty, shaded, full = votes_of[EMPTY], votes_of[SHADED], votes_of[FILLED]
        for node in range(len(kept)):
            possible = labels[i, node]
            vote = shaded if possible & 1 << SHADED else empty
            vote = max(vote, _i32(0)) if possible & 1 << SILENT else vote
            votes[node] += full if possible >> FILLED else vote
            filled[node] += possible >> FILLED
    for node in range(len(kept)):
        kept[_u(count)] = node
        count += (votes[node] >= 0) & (filled[node] >= min_views)
    return kept[:count]


@kernel
def find_blocks(
    roots: np.ndarray,
    levels: np.ndarray,
    boxes: np.ndarray,
    integrals: np.ndarray,
    heard: np.ndarray,
    rows: np.ndarray,
    ballot_votes: np.ndarray,
    min_views: int,
) -> tuple[np.ndarray, np.ndarray]:
    """Split the roots (y, x, z), level by level, for as long as they may hold part of the hull.

    Returns the (y, x, z) of the blocks that are left, and the set of labels that each heard camera
    may give to each of them. `rows` tells where in `boxes` those cameras are.
    """
    nodes, known = roots, np.full((len(roots), len(heard)), ALL_LABELS, np.uint8)
    for level in range(LEVELS - 1, -1, -1):
        labels = _label_children(nodes, known, levels[level], boxes, integrals, heard, rows)
        kept = _hopeful(labels, heard, ballot_votes, min_views)
        parents, nodes = nodes, np.empty((len(kept), 3), np.int32)
        known = np.empty((len(kept), len(heard)), np.uint8)
        for k in range(len(kept)):
            for axis in range(3):
                nodes[k, axis] = 2 * parents[_u(kept[k] >> 3), axis] + (kept[k] >> (2 - axis) & 1)
            for i in range(len(heard)):
                known[k, i] = labels[i, kept[k]]
    return nodes, known
