"""What each pixel says about a body that would cover it.

A body has two layers. Its core is nearly always foreground, so background there counts against it.
Its reach, where arms and strides go, often is: it claims foreground at little risk, and so leaves
no fringe for a ghost to live on.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..data import BACKGROUND, FOREGROUND, SHADOW, ForegroundSet
from ..geometry.body import CORE, LAYERS, PARTS, STATURE, clipped, outline
from ..geometry.camera import Camera
from ..geometry.lens import PACKED_SIZE
from ..geometry.region import Region
from ..geometry.resampling import sample
from ..jit import Bool, Int, kernel

_FULL = 100  # What a foreground cell earns under both layers.
#: What a foreground, a shadow and a background cell earn in each layer.
_WEIGHTS = np.array([[25, 10, -65], [75, 5, -20]], np.int8)
#: Without colour, much of a person passes for shadow.
_GREY_WEIGHTS = np.array([[25, 18, -65], [75, 40, -20]], np.int8)
_PERSON_CELLS = 65  # Masks are sampled so that a person is at least this tall, if they allow.
_COLOUR_STEP, _COLOURLESS = 4, 3  # pixels between samples, and levels between blue and red
_USUAL_HITS = 0.8  # How often a cell behind a core is foreground, where nothing is in the way.
_TELLING_HITS = 0.4  # Below this, background in the cell counts for less and less.
_TELLING = 128  # fixed point for a cell whose background counts in full
_LEARNING_TIME = 2.0  # seconds behind passing people, in which a cell is learnt


class Evidence(NamedTuple):
    """All views for the kernels. Pictures are [view, layer, y, x] in cells, padded to one size."""

    cameras: np.ndarray
    strides: np.ndarray  #: Pixels of the mask per cell.
    sizes: np.ndarray  #: Columns and rows of cells; zero for a missing view.
    reliabilities: np.ndarray
    weights: np.ndarray  #: int8: what covering a cell earns.
    cover: np.ndarray  #: uint8: how many bodies cover it now.


class Views:
    """Turns masks into evidence, and learns where furniture or camouflage hides people."""

    def __init__(self, count: int, area: Region) -> None:
        self._middle = np.append((area.low + area.high) / 2, STATURE / 2)
        self._cameras: list[Camera | None] = [None] * count
        self._packed = np.zeros((count, PACKED_SIZE))
        self._strides = np.ones(count, np.int64)
        self._sizes = np.zeros((count, 2), np.int64)
        self._hits = np.zeros((count, 0, 0), np.float32)
        self._telling = np.zeros((count, 0, 0), np.uint8)

    def weigh(self, foregrounds: ForegroundSet) -> Evidence:
        """The evidence of one moment, with nothing covered."""
        for index, view in enumerate(foregrounds.views):
            if view is not None and view.camera != self._cameras[index]:
                self._adopt(index, view.camera)
        count, rows, columns = self._hits.shape
        weights, reliabilities = np.zeros((count, LAYERS, rows, columns), np.int8), np.zeros(count)
        for index, view in enumerate(foregrounds.views):
            if view is not None:
                reliabilities[index] = view.reliability
                labels = sample(view.mask, self._strides[index])
                grey = view.image is not None and not _shows_colour(view.image, view.mask)
                table = _GREY_WEIGHTS if grey else _WEIGHTS
                _weigh(labels, self._telling[index], table, weights[index])
        sizes = self._sizes * (reliabilities > 0)[:, None]
        cover = np.zeros(weights.shape, np.uint8)
        return Evidence(self._packed, self._strides, sizes, reliabilities, weights, cover)

    def learn(self, evidence: Evidence, walkers: Sequence[Sequence[float]], elapsed: float) -> None:
        """Note which cells show the bodies of people who are certainly there."""
        if walkers:
            rate = 1 - np.exp(-elapsed / _LEARNING_TIME)
            _learn(evidence, self._hits, self._telling, np.array(walkers), rate)

    def _adopt(self, index: int, camera: Camera) -> None:
        distance = max(float(np.linalg.norm(camera.centre - self._middle)), 3.0)
        stride = max(int(STATURE * camera.matrix[1, 1] / distance / _PERSON_CELLS), 1)
        self._cameras[index], self._packed[index] = camera, camera.packed
        self._strides[index] = stride
        self._sizes[index] = -(-np.array(camera.size) // stride)
        more = np.maximum(self._sizes[index, ::-1] - self._hits.shape[1:], 0)
        padding = ((0, 0), (0, more[0]), (0, more[1]))
        self._hits = np.pad(self._hits, padding, constant_values=_USUAL_HITS)
        self._telling = np.pad(self._telling, padding, constant_values=_TELLING)
        self._hits[index], self._telling[index] = _USUAL_HITS, _TELLING


@kernel
def _shows_colour(image: np.ndarray, mask: np.ndarray) -> bool:
    for y in range(0, mask.shape[0], _COLOUR_STEP):
        for x in range(0, mask.shape[1], _COLOUR_STEP):
            marked = mask[y, x] == FOREGROUND or mask[y, x] == SHADOW
            if marked and abs(np.int64(image[y, x, 0]) - np.int64(image[y, x, 2])) > _COLOURLESS:
                return True
    return False


@kernel
def _weigh(labels: np.ndarray, telling: np.ndarray, table: np.ndarray, weights: np.ndarray) -> None:
    for layer in range(LAYERS):
        solid, faint, empty = table[layer, 0], table[layer, 1], np.int16(table[layer, 2])
        for y in range(len(labels)):
            label, tells, out = labels[y], telling[y], weights[layer, y]
            for x in range(len(label)):
                against = np.int8(np.int16(empty * np.int16(tells[x])) >> 7)
                weight = against if label[x] == BACKGROUND else np.int8(0)
                weight = faint if label[x] == SHADOW else weight
                out[x] = solid if label[x] == FOREGROUND else weight


@kernel
def _learn(
    evidence: Evidence, hits: np.ndarray, telling: np.ndarray, walkers: np.ndarray, rate: float
) -> None:
    boxes = np.empty((LAYERS, PARTS, 4), np.int64)
    for view in range(len(hits)):
        width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
        for i in range(len(walkers)):
            outline(evidence.cameras[view], evidence.strides[view], walkers[i], boxes)
            for part in range(PARTS):
                left, top, right, bottom = clipped(boxes, CORE, part, width, height)
                for y in range(np.uint64(top), np.uint64(bottom)):
                    for x in range(np.uint64(left), np.uint64(right)):
                        hit = hits[view, y, x]
                        hit += rate * ((evidence.weights[view, CORE, y, x] > 0) - hit)
                        hits[view, y, x] = hit
                        telling[view, y, x] = int(_TELLING * min(hit / _TELLING_HITS, 1.0) ** 2)


@kernel
def paint(evidence: Evidence, body: np.ndarray, add: bool) -> None:
    """Add a body to the cover, or take it out."""
    boxes, change = np.empty((LAYERS, PARTS, 4), np.int64), np.uint8(1 if add else 255)
    for view in range(len(evidence.cameras)):
        width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
        outline(evidence.cameras[view], evidence.strides[view], body, boxes)
        for layer in range(LAYERS):
            cover = evidence.cover[view, layer]
            for part in range(PARTS):
                left, top, right, bottom = clipped(boxes, layer, part, width, height)
                for y in range(np.uint64(top), np.uint64(bottom)):
                    for x in range(np.uint64(left), np.uint64(right)):
                        cover[y, x] += change


@kernel
def gains(evidence: Evidence, bodies: np.ndarray, rivals: Bool, painted: Int) -> np.ndarray:
    """What each body (n, 4) explains in each view that the others do not: (n, views).

    A standing person on fresh foreground earns about 1 a view. `rivals` are versions of one
    person, and share one measure of area so that none wins by being small. `painted` is 1 if the
    bodies are in the cover themselves, else 0.
    """
    earned = np.zeros((len(bodies), len(evidence.cameras)))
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
            weights, cover = evidence.weights[view, layer], evidence.cover[view, layer]
            totals = _box_totals(weights, cover, painted, boxes, layer, width, height)
            for i in range(len(bodies)):
                area = area_sum / in_view if rivals and in_view else max(areas[i], 1.0)
                earned[i, view] += evidence.reliabilities[view] * totals[i] / (_FULL * area)
    return earned


@kernel
def _box_totals(
    weights: np.ndarray,
    cover: np.ndarray,
    painted: Int,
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
    sums, most = np.empty((y1 - y0 + 1, x1 - x0), np.int16), np.uint8(painted)
    for x in range(x1 - x0):
        sums[0, x] = 0
    for y in range(y1 - y0):
        weight, covered = weights[y0 + y, x0:x1], cover[y0 + y, x0:x1]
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
