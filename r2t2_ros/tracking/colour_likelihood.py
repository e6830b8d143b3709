"""The colour term of the fit, which tells which of several silhouettes is a given person's."""

from typing import NamedTuple

import numpy as np

from ..data import Observations
from ..geometry.body import CORE, LAYERS, PARTS, X, Y
from ..geometry.sight import views_of
from ..jit import kernel, leaf
from .appearance import SLOTS, colour_ratio, distance_to, paint_nearest
from .evidence import Evidence, visible_outline
from .lanes import LANES, any_positive

_PRIOR = 0.5  # seconds of everyone's average appearance that are mixed into a person's own
_FLOOR = 0.01  # share of a histogram that every bin is granted
_MOST = 1.5  # log-likelihood ratio that one pixel can carry
_ACROSS, _DOWN = 4, 4  # samples of a part
_WEIGHT = 4.0  # log-likelihood of a view whose pixels all have a ratio of 1


class Colours(NamedTuple):
    """The colours of one moment, and of the first bodies. Only foreground cells are filled in."""

    wanted: np.ndarray  #: For each body, whether it needs its colours to find its place.
    coloured: np.ndarray  #: For each view, whether it has a picture.
    images: np.ndarray  #: [view, y, x] in cells, BGR.
    nearest: np.ndarray  #: [view, y, x]: the body expected in front at each cell, or -1.
    ratios: np.ndarray  #: [body, slot, part, bin]: log of its own share over everyone's.


#: For fitting by shape alone.
NO_COLOURS = Colours(
    np.zeros(0, bool),
    np.zeros(0, bool),
    np.zeros((0, 0, 0, 3), np.uint8),
    np.zeros((0, 0, 0), np.int16),
    np.zeros((0, 0, 0, 0), np.float32),
)


def colours_of(
    evidence: Evidence,
    observations: Observations,
    bodies: np.ndarray,
    descriptors: np.ndarray,
    wanted: np.ndarray,
) -> Colours:
    """The colours of a moment, for bodies that are expected to have these descriptors."""
    count, _, rows, columns = evidence.weights.shape
    images = np.empty((count, rows, columns, 3), np.uint8)
    nearest = np.empty((count, rows, columns), np.int16)
    everyone = descriptors.mean(axis=0)
    everyone = 3 * everyone / (everyone.sum(axis=-1, keepdims=True) + 1e-9)
    own = descriptors + _PRIOR * everyone
    own = 3 * own / (own.sum(axis=-1, keepdims=True) + 1e-9)
    ratios = np.log((own + _FLOOR) / (everyone + _FLOOR))
    coloured = np.zeros(count, bool)
    for index, view in enumerate(observations.views):
        if view is not None and view.image is not None and evidence.sizes.item(index, 0):
            _copy_foreground(evidence, index, view.image, images[index], nearest[index])
            paint_nearest(evidence, index, bodies, nearest[index])
            coloured[index] = True
    return Colours(wanted, coloured, images, nearest, ratios)


@leaf
def _copy_foreground(
    evidence: Evidence, view: int, image: np.ndarray, cells: np.ndarray, nearest: np.ndarray
) -> None:
    """Exactly the pixels that the evidence samples: no others may have travelled here."""
    weights, stride = evidence.weights[view, CORE], np.uint64(evidence.strides[view])
    for y in range(np.uint64(evidence.sizes[view, 1])):
        for left in range(np.uint64(0), np.uint64(evidence.sizes[view, 0]), np.uint64(LANES)):
            if not any_positive(weights[y], left):
                continue
            for x in range(left, left + np.uint64(LANES)):
                if weights[y, x] > 0:
                    nearest[y, x] = -1
                    for channel in range(3):
                        cells[y, x, channel] = image[y * stride, x * stride, channel]


@kernel
def colour_log_likelihood(
    evidence: Evidence, colours: Colours, bodies: np.ndarray, me: int, trial: np.ndarray
) -> float:
    """How much more the foreground under a trial body looks like `me` than like anyone."""
    total, boxes = 0.0, np.empty((LAYERS, PARTS, 4), np.int64)
    for view in views_of(evidence.sight, trial.reshape(1, -1)):
        if not colours.coloured[view]:
            continue
        camera, weights = evidence.cameras[view], evidence.weights[view, CORE]
        image, nearest = colours.images[view], colours.nearest[view]
        width, height = evidence.sizes[view, 0], evidence.sizes[view, 1]
        visible_outline(evidence, view, trial, boxes)
        own_distance = distance_to(camera, trial[X], trial[Y])
        for part in range(PARTS):
            ratios, box = colours.ratios[me, view % SLOTS, part], boxes[CORE, part]
            for row in range(_DOWN):
                y = box[1] + (box[3] - box[1]) * (2 * row + 1) // (2 * _DOWN)
                for column in range(_ACROSS if box[0] < box[2] else 0):
                    x = box[0] + (box[2] - box[0]) * (2 * column + 1) // (2 * _ACROSS)
                    if not (0 <= x < width and 0 <= y < height and weights[y, x] > 0):
                        continue
                    front = nearest[y, x]
                    if (
                        front >= 0
                        and front != me
                        and distance_to(camera, bodies[front, X], bodies[front, Y]) < own_distance
                    ):
                        continue
                    ratio = colour_ratio(ratios, image[y, x, 0], image[y, x, 1], image[y, x, 2])
                    total += min(max(ratio, -_MOST), _MOST)
    return _WEIGHT * total / (PARTS * _ACROSS * _DOWN)
