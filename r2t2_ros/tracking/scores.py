"""How well bodies explain the masks. A score is in proportion to a log-likelihood ratio."""

import numpy as np

from ..geometry.body import LAYERS, PARTS, clipped, outline
from ..jit import Bool, Int, kernel
from .evidence import Evidence

#: The least score of a body that is really there. A ghost can collect nearly as much from the
#: fringes of other people.
MIN_SCORE = 0.25
_FULL = 100  # The weight of a foreground cell under both layers.


@kernel
def set_covered(evidence: Evidence, body: np.ndarray, add: bool) -> None:
    """Add a body to the coverage, or take it out."""
    boxes, change = np.empty((LAYERS, PARTS, 4), np.int64), np.uint8(1 if add else 255)
    for view in range(len(evidence.cameras)):
        width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
        outline(evidence.cameras[view], evidence.strides[view], body, boxes)
        for layer in range(LAYERS):
            coverage = evidence.coverage[view, layer]
            for part in range(PARTS):
                left, top, right, bottom = clipped(boxes, layer, part, width, height)
                for y in range(np.uint64(top), np.uint64(bottom)):
                    for x in range(np.uint64(left), np.uint64(right)):
                        coverage[y, x] += change


@kernel
def score_bodies(
    evidence: Evidence, bodies: np.ndarray, alternatives: Bool, included: Int
) -> np.ndarray:
    """What each body (n, 4) explains in each view that the others do not: (n, views).

    A standing person on fresh foreground scores about 1 a view. `alternatives` are versions of one
    person, and share one measure of area so that none wins by being small. `included` is 1 if the
    bodies are in the coverage themselves, else 0.
    """
    scores = np.zeros((len(bodies), len(evidence.cameras)))
    boxes, areas = np.empty((len(bodies), LAYERS, PARTS, 4), np.int64), np.empty(len(bodies))
    for view in range(len(evidence.cameras)):
        width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
        if width == 0:
            continue
        camera, area_sum, in_view = evidence.cameras[view], 0.0, 0
        for i in range(len(bodies)):
            areas[i] = outline(camera, evidence.strides[view], bodies[i], boxes[i])
            area_sum, in_view = area_sum + areas[i], in_view + (areas[i] > 0)
        for layer in range(LAYERS):
            weights, coverage = evidence.weights[view, layer], evidence.coverage[view, layer]
            totals = _box_totals(weights, coverage, included, boxes, layer, width, height)
            for i in range(len(bodies)):
                area = area_sum / in_view if alternatives and in_view else max(areas[i], 1.0)
                scores[i, view] += evidence.reliabilities[view] * totals[i] / (_FULL * area)
    return scores


@kernel
def _box_totals(
    weights: np.ndarray,
    coverage: np.ndarray,
    included: Int,
    boxes: np.ndarray,
    layer: int,
    width: int,
    height: int,
) -> np.ndarray:
    """Per body, the sum of the weights under one layer of its boxes.

    Foreground counts for one body only, but background against every body over it.
    """
    totals = np.zeros(len(boxes), np.int64)
    x0, y0, x1, y1 = width, height, 0, 0
    for i in range(len(boxes)):
        for part in range(PARTS):
            left, top, right, bottom = clipped(boxes[i], layer, part, width, height)
            if left < right and top < bottom:
                x0, y0, x1, y1 = min(x0, left), min(y0, top), max(x1, right), max(y1, bottom)
    if x0 >= x1:
        return totals
    # Sums run down the columns only, which vectorises; a box then adds up its few columns.
    # They may wrap round: only differences over the height of one part are used.
    sums, most = np.empty((y1 - y0 + 1, x1 - x0), np.int16), np.uint8(included)
    for x in range(x1 - x0):
        sums[0, x] = 0
    for y in range(y1 - y0):
        weight, covered = weights[y0 + y, x0:x1], coverage[y0 + y, x0:x1]
        above, row = sums[y], sums[y + 1]
        for x in range(len(weight)):
            row[x] = above[x] + (weight[x] if (covered[x] <= most) | (weight[x] < 0) else 0)
    for i in range(len(boxes)):
        for part in range(PARTS):
            left, top, right, bottom = clipped(boxes[i], layer, part, width, height)
            if left < right and top < bottom:
                upper, lower, total = np.uint64(top - y0), np.uint64(bottom - y0), np.int64(0)
                for column in range(np.uint64(left - x0), np.uint64(right - x0)):
                    total += np.int16(sums[lower, column] - sums[upper, column])
                totals[i] += total
    return totals


@kernel
def own_scores(evidence: Evidence, bodies: np.ndarray) -> np.ndarray:
    """What each body of the coverage explains in each view that no other does: (n, views)."""
    scores = np.empty((len(bodies), len(evidence.cameras)))
    for me in range(len(bodies)):
        own = score_bodies(evidence, bodies[me : me + 1], np.bool_(False), np.int64(1))
        for view in range(own.shape[1]):
            scores[me, view] = own[0, view]
    return scores
