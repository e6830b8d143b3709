"""The appearance descriptor: histograms of brightness and colour, per camera and band of height.

On a rig of more than SLOTS cameras, some share their histograms. A person's descriptor then stays
small, and goes with them into the views of cameras that have not seen them yet.
"""

import math

import numpy as np

from ..data import Observations
from ..geometry.body import CORE, LAYERS, PARTS, REACH, X, Y, clipped
from ..geometry.lens import CENTRE
from ..geometry.sight import UNSEEN, cell_at
from ..jit import inline, kernel
from .evidence import Evidence, visible_outline

_BRIGHTNESS_BINS, _COLOUR_BINS = 12, 10
BINS = _BRIGHTNESS_BINS + 2 * _COLOUR_BINS
SLOTS = 8  #: A camera's histograms are at its index modulo this.
_BLACK = 10.0  # Added before the logarithm, so that noise in the dark is not taken for colour.
LOG = np.log(np.arange(256) + _BLACK).astype(np.float32)  #: Of each level of a channel.
_LOG_SPAN = float(LOG[-1] - LOG[0])
_PALE = 0.25  # The log ratio of two channels at which the colour bins are half used.
_GLIMPSE, _LASTING_TIME = 0.05, 10.0  # seconds; a model keeps the latter of each part
_SAMPLES = 6  # across a part; more tell nothing new


def blank_descriptors(count: int, cameras: int) -> np.ndarray:
    """Descriptors (count, slots, PARTS, BINS) of which nothing was seen."""
    return np.zeros((count, min(cameras, SLOTS), PARTS, BINS), np.float32)


def describe(evidence: Evidence, observations: Observations, bodies: np.ndarray) -> np.ndarray:
    """The descriptors of bodies, from foreground that no one hides.

    Each of a part's three histograms sums to the share of the part that was seen.
    """
    descriptors = blank_descriptors(len(bodies), len(observations.views))
    for index, view in enumerate(observations.views):
        if view is not None and view.image is not None and len(bodies):
            _describe_view(evidence, index, view.image, bodies, descriptors)
    return descriptors


def describe_boxes(image: np.ndarray, boxes: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The descriptors (n, PARTS, BINS) of boxes in a picture of `size`, which has no mask."""
    descriptors = np.zeros((len(boxes), PARTS, BINS), np.float32)
    edges = boxes[:, :4] * np.tile(np.divide(image.shape[1::-1], size), 2)
    _describe_boxes(image, edges, descriptors)
    return descriptors


@inline
def bin_places(b: float, g: float, r: float) -> tuple[float, float, float]:
    """Where a colour's LOGs fall in the three histograms, in bins from the start of the first."""
    bright, warm, cool = ((b + g + r) / 3 - LOG[0]) / _LOG_SPAN, r - g, b - (r + g) / 2
    warm, cool = 0.5 + 0.6 * warm / (abs(warm) + _PALE), 0.5 + 0.6 * cool / (abs(cool) + _PALE)
    return (
        min(max(bright, 0.0), 0.9999) * (_BRIGHTNESS_BINS - 1),
        min(max(warm, 0.0), 0.9999) * (_COLOUR_BINS - 1) + _BRIGHTNESS_BINS,
        min(max(cool, 0.0), 0.9999) * (_COLOUR_BINS - 1) + _BRIGHTNESS_BINS + _COLOUR_BINS,
    )


@inline
def _count(histogram: np.ndarray, blue: int, green: int, red: int, share: float) -> None:
    for place in bin_places(LOG[blue], LOG[green], LOG[red]):
        lower = int(place)
        histogram[lower] += share * (lower + 1 - place)
        histogram[lower + 1] += share * (place - lower)


@inline
def squared_range(camera: np.ndarray, x: float, y: float) -> float:
    """The squared distance on the floor from a camera to a place."""
    return (x - camera[CENTRE]) ** 2 + (y - camera[CENTRE + 1]) ** 2


@inline
def _in_sight(evidence: Evidence, view: int, bodies: np.ndarray) -> np.ndarray:
    """The indices of the bodies that a view can see."""
    sight, seen = evidence.sight, np.empty(len(bodies), np.bool_)
    for i in range(len(bodies)):
        seen[i] = sight.heights[cell_at(sight, bodies[i, X], bodies[i, Y]), view] != UNSEEN
    return np.flatnonzero(seen)


@kernel
def paint_nearest(evidence: Evidence, view: int, bodies: np.ndarray, nearest: np.ndarray) -> None:
    """Give each cell of a view that has bodies over it the index of the nearest. Others stay.

    A body hides what is behind it about half way out to its reach.
    """
    camera, width, height = evidence.cameras[view], evidence.sizes[view, 0], evidence.sizes[view, 1]
    boxes, seen = np.empty((LAYERS, PARTS, 4), np.int64), _in_sight(evidence, view, bodies)
    ranges = np.empty(len(seen))
    for k, i in enumerate(seen):
        ranges[k] = squared_range(camera, bodies[i, X], bodies[i, Y])
    for _ in range(len(seen)):
        k = int(np.argmax(ranges))
        farthest, ranges[k] = seen[k], -1
        visible_outline(evidence, view, bodies[farthest], boxes)
        for part in range(PARTS):
            a = clipped(boxes, CORE, part, width, height)
            z = clipped(boxes, REACH, part, width, height)
            for y in range(np.uint64((a[1] + z[1]) // 2), np.uint64((a[3] + z[3]) // 2)):
                for x in range(np.uint64((a[0] + z[0]) // 2), np.uint64((a[2] + z[2]) // 2)):
                    nearest[y, x] = farthest


@kernel
def _describe_view(
    evidence: Evidence, view: int, image: np.ndarray, bodies: np.ndarray, descriptors: np.ndarray
) -> None:
    stride, weights = evidence.strides[view], evidence.weights[view, CORE]
    width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
    nearest, boxes = np.empty(weights.shape, np.int16), np.empty((LAYERS, PARTS, 4), np.int64)
    paint_nearest(evidence, view, bodies, nearest)  # That covers every core.
    for me in _in_sight(evidence, view, bodies):
        visible_outline(evidence, view, bodies[me], boxes)
        for part in range(PARTS):
            whole = boxes[CORE, part]
            area = max((whole[2] - whole[0]) * (whole[3] - whole[1]), 1)
            step = max(int(math.sqrt(area) / _SAMPLES), 1)
            share = evidence.reliabilities[view] * step**2 / area
            histogram = descriptors[me, view % SLOTS, part]
            left, top, right, bottom = clipped(boxes, CORE, part, width, height)
            for y in range(top + step // 2, bottom, step):
                for x in range(left + step // 2, right, step):
                    if nearest[y, x] == me and weights[y, x] > 0:
                        v, u = y * stride, x * stride
                        _count(histogram, image[v, u, 0], image[v, u, 1], image[v, u, 2], share)


@kernel
def _describe_boxes(image: np.ndarray, boxes: np.ndarray, descriptors: np.ndarray) -> None:
    """From the middle of each box, where no box that reaches lower, and so is nearer, covers it."""
    for me in range(len(boxes)):
        left, top, right, bottom = boxes[me, 0], boxes[me, 1], boxes[me, 2], boxes[me, 3]
        for row in range(PARTS * _SAMPLES):
            v = bottom - (bottom - top) * (row + 0.5) / (PARTS * _SAMPLES)
            for column in range(_SAMPLES):
                u = left + (right - left) * (0.3 + 0.4 * (column + 0.5) / _SAMPLES)
                shown = 0 <= v < image.shape[0] and 0 <= u < image.shape[1]
                for box in boxes:
                    shown &= not (box[3] > bottom and box[0] < u < box[2] and box[1] < v)
                if shown:
                    pixel, histogram = image[int(v), int(u)], descriptors[me, row // _SAMPLES]
                    _count(histogram, pixel[0], pixel[1], pixel[2], 1 / _SAMPLES**2)


@kernel
def fade_in(
    recent: np.ndarray, lasting: np.ndarray, descriptor: np.ndarray, share: float, elapsed: float
) -> None:
    """Add a `share` of a descriptor to a `recent` mean, and `elapsed` seconds to a model."""
    for slot in range(len(descriptor)):
        for part in range(PARTS):
            seen = np.float32(0)
            for i in range(_BRIGHTNESS_BINS):
                seen += descriptor[slot, part, i]
            keep = math.exp(-elapsed * seen / _LASTING_TIME) if seen else 1.0
            for i in range(BINS if seen else 0):
                new = descriptor[slot, part, i]
                recent[slot, part, i] += share * new
                lasting[slot, part, i] = keep * lasting[slot, part, i] + elapsed * seen * new


def loosen(model: np.ndarray) -> None:
    """Let a model count for no more than a glimpse, so that it is soon replaced."""
    seconds = model[..., :_BRIGHTNESS_BINS].sum(axis=-1, keepdims=True)
    model *= _GLIMPSE / np.maximum(seconds, _GLIMPSE)


def distances(
    descriptors: np.ndarray, models: np.ndarray, wanted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The Hellinger distance of descriptors from models, and how many whole views it rests on.

    Both are (descriptors, models), and zero for the pairs that are not `wanted`.
    """
    roots, own_weights = _roots(descriptors.reshape(len(descriptors), -1, BINS), 1.0)
    model_roots, model_weights = _roots(models.reshape(len(models), -1, BINS), 0.5)
    return _compare(roots, own_weights, model_roots, model_weights, np.ascontiguousarray(wanted))


@kernel
def _roots(histograms: np.ndarray, enough: float) -> tuple[np.ndarray, np.ndarray]:
    roots = np.empty_like(histograms)
    weights = np.empty(histograms.shape[:2], np.float32)
    for i in range(len(histograms)):
        for part in range(histograms.shape[1]):
            total = histograms[i, part].sum()
            weights[i, part] = min(total / 3 / enough, 1.0)
            scale = np.float32(1 / max(total, 1e-12))
            for k in range(BINS):
                roots[i, part, k] = np.sqrt(histograms[i, part, k] * scale)
    return roots, weights


@kernel
def _compare(
    descriptors: np.ndarray,
    own_weights: np.ndarray,
    models: np.ndarray,
    model_weights: np.ndarray,
    wanted: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    distance = np.zeros((len(descriptors), len(models)))
    support = np.zeros((len(descriptors), len(models)))
    for i in range(len(descriptors)):
        for j in range(len(models)):
            total, weights = 0.0, 0.0
            for part in range(descriptors.shape[1] if wanted[i, j] else 0):
                weight = own_weights[i, part] ** 2 * model_weights[j, part]
                if weight > 0:
                    overlap = np.float32(0)
                    for k in range(BINS):
                        overlap += descriptors[i, part, k] * models[j, part, k]
                    total += weight * math.sqrt(max(1 - float(overlap), 0.0))
                    weights += weight
            distance[i, j], support[i, j] = total / max(weights, 1e-9), weights / PARTS
    return distance, support
