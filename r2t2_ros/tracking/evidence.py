"""What each pixel says about a body that would cover it."""

from typing import NamedTuple

import numpy as np

from ..data import BACKGROUND, FOREGROUND, SHADOW, ForegroundSet
from ..geometry.camera import Camera
from ..geometry.lens import PACKED_SIZE
from ..geometry.region import Region
from ..jit import kernel
from .silhouette import PARTS, STATURE, outline

FULL = 100  #: The weight of a foreground cell.
_SHADOW_WEIGHT = 10
_BACKGROUND_WEIGHT = -70
_PERSON_CELLS = 45  # Masks are sampled so that a person is at least this tall, if they allow.
_USUAL_HITS = 0.8  # How often a cell behind a torso is foreground, where nothing is in the way.
_LEARNING_TIME = 6.0  # seconds behind passing people, in which a cell is learnt


class Evidence(NamedTuple):
    """All views for the kernels. Pictures are [camera, y, x] in cells, padded to one size."""

    cameras: np.ndarray
    strides: np.ndarray  #: Pixels of the mask per cell.
    sizes: np.ndarray  #: Columns and rows of cells; zero for a missing view.
    reliabilities: np.ndarray
    weights: np.ndarray  #: int8: what covering a cell earns, up to FULL.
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

    def weigh(self, foregrounds: ForegroundSet) -> Evidence:
        """The evidence of one moment, with nothing covered."""
        for index, view in enumerate(foregrounds.views):
            if view is not None and view.camera != self._cameras[index]:
                self._adopt(index, view.camera)
        weights, reliabilities = np.zeros(self._hits.shape, np.int8), np.zeros(len(self._hits))
        for index, view in enumerate(foregrounds.views):
            if view is not None:
                reliabilities[index] = view.reliability
                stride = self._strides[index]
                labels = np.ascontiguousarray(view.mask[::stride, ::stride])
                _weigh(labels, self._hits[index], weights[index])
        sizes = self._sizes * (reliabilities > 0)[:, None]
        cover = np.zeros(weights.shape, np.uint8)
        return Evidence(self._packed, self._strides, sizes, reliabilities, weights, cover)

    def learn(self, evidence: Evidence, walkers: np.ndarray, elapsed: float) -> None:
        """Note which cells show the bodies (n, 4) of people who are certainly there."""
        _learn(evidence, self._hits, walkers, 1 - np.exp(-elapsed / _LEARNING_TIME))

    def _adopt(self, index: int, camera: Camera) -> None:
        distance = max(float(np.linalg.norm(camera.centre - self._middle)), 3.0)
        stride = max(int(STATURE * camera.matrix[1, 1] / distance / _PERSON_CELLS), 1)
        self._cameras[index], self._packed[index] = camera, camera.packed
        self._strides[index] = stride
        self._sizes[index] = -(-np.array(camera.size) // stride)
        more = np.maximum(self._sizes[index, ::-1] - self._hits.shape[1:], 0)
        padding = ((0, 0), (0, more[0]), (0, more[1]))
        self._hits = np.pad(self._hits, padding, constant_values=_USUAL_HITS)
        self._hits[index] = _USUAL_HITS


@kernel
def _weigh(labels: np.ndarray, hits: np.ndarray, weights: np.ndarray) -> None:
    scale, most = np.float32(1 / _USUAL_HITS), np.float32(1)
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            telling = min(hits[y, x] * scale, most)
            against = np.int32(np.float32(_BACKGROUND_WEIGHT) * telling * telling)
            label = labels[y, x]
            weight = against if label == BACKGROUND else 0
            weight = _SHADOW_WEIGHT if label == SHADOW else weight
            weights[y, x] = FULL if label == FOREGROUND else weight


@kernel
def clipped(box: np.ndarray, size: np.ndarray) -> tuple[int, int, int, int]:
    """The part of a box that is inside a picture."""
    left, right = min(max(box[0], 0), size[0]), min(max(box[2], 0), size[0])
    return left, min(max(box[1], 0), size[1]), right, min(max(box[3], 0), size[1])


@kernel
def _learn(evidence: Evidence, hits: np.ndarray, walkers: np.ndarray, rate: float) -> None:
    boxes = np.empty((PARTS, 4), np.int64)
    for view in range(len(hits)):
        for body in walkers:
            outline(evidence.cameras[view], evidence.strides[view], body, boxes)
            for box in boxes[:-1]:
                rim = (box[2] - box[0]) // 4  # The rim is often missed for no fault of the cell.
                box[0], box[2] = box[0] + rim, box[2] - rim
                left, top, right, bottom = clipped(box, evidence.sizes[view])
                for y in range(top, bottom):
                    for x in range(left, right):
                        hit = evidence.weights[view, y, x] > 0
                        hits[view, y, x] += rate * (hit - hits[view, y, x])


@kernel
def paint(evidence: Evidence, body: np.ndarray, change: int) -> None:
    """Add a body to the cover (+1), or take it out (−1)."""
    boxes = np.empty((PARTS, 4), np.int64)
    for view in range(len(evidence.cameras)):
        outline(evidence.cameras[view], evidence.strides[view], body, boxes)
        for part in range(PARTS):
            left, top, right, bottom = clipped(boxes[part], evidence.sizes[view])
            for y in range(top, bottom):
                row = evidence.cover[view, y, left:right]
                for x in range(len(row)):
                    row[x] += change


@kernel
def gains(evidence: Evidence, bodies: np.ndarray, rivals: bool) -> np.ndarray:
    """What each body (n, 4) would explain in each view that the painted ones do not: (n, views).

    A standing person wholly on fresh foreground earns 1 a view. `rivals` are versions of one
    person, and share one measure of area so that none wins by being small.
    """
    earned = np.zeros((len(bodies), len(evidence.cameras)))
    boxes, areas = np.empty((len(bodies), PARTS, 4), np.int64), np.empty(len(bodies))
    for view in range(len(evidence.cameras)):
        size, camera = evidence.sizes[view], evidence.cameras[view]
        if size[0] == 0:
            continue
        x0, y0, x1, y1 = size[0], size[1], 0, 0
        for i in range(len(bodies)):
            areas[i] = outline(camera, evidence.strides[view], bodies[i], boxes[i])
            for part in range(PARTS):
                left, top, right, bottom = clipped(boxes[i, part], size)
                if left < right and top < bottom:
                    x0, y0, x1, y1 = min(x0, left), min(y0, top), max(x1, right), max(y1, bottom)
        if x0 >= x1:
            continue
        sums = _uncovered_sums(evidence.weights[view], evidence.cover[view], x0, y0, x1, y1)
        shared = areas.sum() / np.count_nonzero(areas)
        for i in range(len(bodies)):
            total = 0
            for part in range(PARTS):
                left, top, right, bottom = clipped(boxes[i, part], size)
                if left < right and top < bottom:
                    total += sums[bottom - y0, right - x0] - sums[top - y0, right - x0]
                    total -= sums[bottom - y0, left - x0] - sums[top - y0, left - x0]
            area = shared if rivals else max(areas[i], 1.0)
            earned[i, view] = evidence.reliabilities[view] * total / (FULL * area)
    return earned


@kernel
def _uncovered_sums(
    weights: np.ndarray, cover: np.ndarray, x0: int, y0: int, x1: int, y1: int
) -> np.ndarray:
    """The integral image of a window's uncovered weights."""
    sums = np.empty((y1 - y0 + 1, x1 - x0 + 1), np.int32)
    sums[0, :] = 0
    for y in range(y1 - y0):
        weight, covered = weights[y0 + y, x0:x1], cover[y0 + y, x0:x1]
        above, row, total = sums[y, 1:], sums[y + 1, 1:], 0
        sums[y + 1, 0] = 0
        for x in range(len(weight)):
            total += weight[x] * (covered[x] == 0)
            row[x] = above[x] + total
    return sums
