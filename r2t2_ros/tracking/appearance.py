"""What people look like: histograms of brightness and colour, per camera and band of height."""

import math
from dataclasses import dataclass

import numpy as np

from ..data import ForegroundSet
from ..geometry.lens import CENTRE
from ..jit import inline, kernel
from .evidence import Evidence
from .silhouette import CORE, LAYERS, PARTS, X, Y, clipped, outline

_BRIGHTNESS_BINS, _COLOUR_BINS = 12, 10
BINS = _BRIGHTNESS_BINS + 2 * _COLOUR_BINS
_BLACK = 10.0  # Added before the logarithm, so that noise in the dark is not taken for colour.
_LOG = np.log(np.arange(256) + _BLACK).astype(np.float32)
_LOG_SPAN = float(_LOG[-1] - _LOG[0])
_PALE = 0.25  # The log ratio of two channels at which the colour bins are half used.
_SAMPLES = 8  # across a part; more tell nothing new


@dataclass(frozen=True)
class Sightings:
    """How n bodies show in one frame set."""

    #: (n, views, PARTS, BINS). Each of a part's three histograms sums to the share of it seen.
    looks: np.ndarray
    exposed: np.ndarray  #: (n, views): the share in the picture and behind no one.


def observe(evidence: Evidence, foregrounds: ForegroundSet, bodies: np.ndarray) -> Sightings:
    """Go through each view from near to far, and give every cell to the first body over it."""
    looks = np.zeros((len(bodies), len(foregrounds.views), PARTS, BINS), np.float32)
    exposed = np.zeros(looks.shape[:2])
    for index, view in enumerate(foregrounds.views):
        if view is not None and len(bodies):
            image = np.empty((0, 0, 3), np.uint8) if view.image is None else view.image
            _observe_view(evidence, index, image, bodies, looks, exposed)
    return Sightings(looks, exposed)


@inline
def _vote(histogram: np.ndarray, first: int, bins: int, share: float, weight: float) -> None:
    place = min(max(share, 0.0), 0.9999) * (bins - 1)
    lower = int(place)
    histogram[first + lower] += weight * (lower + 1 - place)
    histogram[first + lower + 1] += weight * (place - lower)


@kernel
def _add_pixel(histogram: np.ndarray, b: float, g: float, r: float, weight: float) -> None:
    _vote(histogram, 0, _BRIGHTNESS_BINS, ((b + g + r) / 3 - _LOG[0]) / _LOG_SPAN, weight)
    red, blue = r - g, b - (r + g) / 2
    red, blue = red / (abs(red) + _PALE), blue / (abs(blue) + _PALE)
    _vote(histogram, _BRIGHTNESS_BINS, _COLOUR_BINS, 0.5 + 0.6 * red, weight)
    _vote(histogram, _BRIGHTNESS_BINS + _COLOUR_BINS, _COLOUR_BINS, 0.5 + 0.6 * blue, weight)


@kernel
def _observe_view(
    evidence: Evidence,
    view: int,
    image: np.ndarray,
    bodies: np.ndarray,
    looks: np.ndarray,
    exposed: np.ndarray,
) -> None:
    camera, stride, weights = evidence.cameras[view], evidence.strides[view], evidence.weights[view, CORE]
    taken, layers = np.zeros(weights.shape, np.uint8), np.empty((LAYERS, PARTS, 4), np.int64)
    boxes = layers[CORE]
    distances = (bodies[:, X] - camera[CENTRE]) ** 2 + (bodies[:, Y] - camera[CENTRE + 1]) ** 2
    for _ in range(len(bodies)):
        me = np.argmin(distances)
        distances[me] = np.inf
        outline(camera, stride, bodies[me], layers)
        for part in range(PARTS):
            width, height = boxes[part, 2] - boxes[part, 0], boxes[part, 3] - boxes[part, 1]
            left, top, right, bottom = clipped(boxes[part], evidence.sizes[view])
            step = max(int(math.sqrt(width * height) / _SAMPLES), 1)
            weight = evidence.reliabilities[view] * step * step / max(width * height, 1)
            histogram = looks[me, view, part]
            for y in range(top + step // 2, bottom, step):
                for x in range(left + step // 2, right, step):
                    if taken[y, x] == 0:
                        exposed[me, view] += weight / PARTS
                        if weights[y, x] > 0 and len(image):
                            b, g, r = image[y * stride, x * stride]
                            _add_pixel(histogram, _LOG[b], _LOG[g], _LOG[r], weight)
        for part in range(PARTS):
            left, top, right, bottom = clipped((layers[0, part] + layers[1, part]) // 2, evidence.sizes[view])
            taken[top:bottom, left:right] = 1


def fade_in(model: np.ndarray, look: np.ndarray, elapsed: float, memory: float) -> None:
    """Add `elapsed` seconds of a look to a model that keeps `memory` seconds of each part seen."""
    _fade_in(model.reshape(-1, BINS), look.reshape(-1, BINS), elapsed, memory)


@kernel
def _fade_in(model: np.ndarray, look: np.ndarray, elapsed: float, memory: float) -> None:
    for part in range(len(model)):
        seen = look[part, :_BRIGHTNESS_BINS].sum()
        keep = math.exp(-elapsed * seen / memory)
        for i in range(BINS):
            model[part, i] = keep * model[part, i] + elapsed * seen * look[part, i]


def differences(looks: np.ndarray, models: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How unlike each look is to each model, 0 to 1, and how many whole views that rests on."""
    look_roots, look_weights = _roots(looks.reshape(len(looks), -1, BINS), 1.0)
    model_roots, model_weights = _roots(models.reshape(len(models), -1, BINS), 0.5)
    return _compare(look_roots, look_weights, model_roots, model_weights)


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
    looks: np.ndarray, look_weights: np.ndarray, models: np.ndarray, model_weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    unlike, support = np.zeros((len(looks), len(models))), np.zeros((len(looks), len(models)))
    for i in range(len(looks)):
        for j in range(len(models)):
            total, weights = 0.0, 0.0
            for part in range(looks.shape[1]):
                weight = look_weights[i, part] ** 2 * model_weights[j, part]
                if weight > 0:
                    overlap = np.float32(0)
                    for k in range(BINS):
                        overlap += looks[i, part, k] * models[j, part, k]
                    total += weight * math.sqrt(max(1 - overlap, 0.0))
                    weights += weight
            unlike[i, j], support[i, j] = total / max(weights, 1e-9), weights / PARTS
    return unlike, support
