"""How well one camera's silhouettes overlap with the people who are tracked."""

from collections.abc import Sequence

import numpy as np

from ..data import BACKGROUND, FOREGROUND, UNKNOWN, Detections, Track
from ..geometry.body import (
    CORE,
    LAYERS,
    PARTS,
    REACH,
    TORSO_CENTRE,
    X,
    Y,
    clipped,
    hide_below,
    outline,
)
from ..geometry.camera import Camera
from ..geometry.lens import CENTRE
from ..geometry.occluders import hidden_below
from ..jit import kernel
from .thumbnail import for_kernels

_CELLS = 80  # across a picture
_SMALLEST_SIZE = 1.5  # metres; anyone lower is taken to be seated
_SURE_BOX, _FILLED = 0.5, 0.7  # a box's score, and the share of its width that a body fills


def bodies_of(people: Sequence[Track]) -> np.ndarray:
    """Tracks as the body model takes them."""
    x, y, z, top = np.array([(*person.position, person.height) for person in people]).T
    base = np.clip((z - TORSO_CENTRE * top) / (1 - TORSO_CENTRE), 0, top - 0.3)
    return np.column_stack([x, y, base, top, np.maximum(top - base, _SMALLEST_SIZE)])


def mask_overlap(
    camera: Camera, mask: np.ndarray, faces: np.ndarray, bodies: np.ndarray
) -> np.ndarray:
    """The people whom a mask shows and those in view; its foreground on them, and all of that."""
    stride = max(camera.size[0] // _CELLS, 1)
    return _overlap(camera.packed, stride, stride, for_kernels(mask), faces, bodies)


def box_overlap(found: Detections, faces: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """The same for a detector's boxes."""
    stride = max(found.camera.size[0] // _CELLS, 1)
    labels = np.full(-(-np.array(found.camera.size[::-1]) // stride), UNKNOWN, np.uint8)
    left, top, right, bottom = np.ceil(np.divide(found.window, stride)).astype(int)
    labels[top:bottom, left:right] = BACKGROUND
    boxes = found.boxes[found.boxes[:, 4] >= _SURE_BOX, :4] / stride
    boxes[:, ::2] += np.outer(boxes[:, 2] - boxes[:, 0], (1, -1)) * (1 - _FILLED) / 2
    for left, top, right, bottom in np.ceil(boxes).astype(int).tolist():
        labels[top:bottom, left:right] = FOREGROUND
    return _overlap(found.camera.packed, stride, 1, for_kernels(labels), faces, bodies)


@kernel
def _overlap(
    camera: np.ndarray,
    stride: int,
    step: int,
    mask: np.ndarray,
    faces: np.ndarray,
    bodies: np.ndarray,
) -> np.ndarray:
    """A cell is `stride` pixels of the camera, and `step` pixels of the mask."""
    labels = mask[::step, ::step, 0]
    height, width = labels.shape
    boxes, reached = np.empty((LAYERS, PARTS, 4), np.int64), np.zeros(labels.shape, np.bool_)
    sums = np.zeros(4)
    for i in range(len(bodies)):
        if not outline(camera, stride, bodies[i], boxes):
            continue
        hidden = hidden_below(faces, camera[CENTRE:], bodies[i, X], bodies[i, Y])
        hide_below(hidden, bodies[i], boxes)
        shown = known = whole = 0
        for part in range(PARTS):
            left, top, right, bottom = clipped(boxes, REACH, part, width, height)
            for y in range(top, bottom):
                for x in range(left, right):
                    reached[y, x] = True
            box = boxes[CORE, part]
            whole += (box[2] - box[0]) * (box[3] - box[1])
            left, top, right, bottom = clipped(boxes, CORE, part, width, height)
            for y in range(top, bottom):
                for x in range(left, right):
                    known += labels[y, x] != UNKNOWN
                    shown += labels[y, x] != UNKNOWN and labels[y, x] != BACKGROUND
        if whole > 0:
            sums[0] += shown / whole
            sums[1] += known / whole
    for y in range(height):
        for x in range(width):
            sums[2] += labels[y, x] == FOREGROUND and reached[y, x]
            sums[3] += labels[y, x] == FOREGROUND
    return sums
