"""People as a detector saw them: each one's boxes of all views, made into one measurement."""

from collections.abc import Sequence

import numpy as np

from ..data import Detections
from ..geometry.body import PARTS, STATURE
from ..geometry.boxes import shared_areas
from .appearance import BINS, describe_boxes
from .box_matching import Boxes, match, posterior, stranger, visibility
from .box_model import equations
from .measurement import Measurement

_SURE = (0.02, 0.95)  # No score is taken to be beyond these.
_SCORE_WEIGHT, _SCORE_BIAS = 1.3, -0.5  # from a score's log-odds to those of a person
_DOUBLE = 0.85  # the share of its score that a box loses inside a surer one
_USUAL_PULL = 0.1  # keeps one camera from drifting to a giant far away, or a dwarf near by
_SWAY = 0.07  # metres by which limbs move all of a person's boxes alike
MISS = 0.45  #: The score that a body loses in a view that shows it plainly and has no box for it.


class Sightings:
    """The boxes of one moment."""

    def __init__(self, detections: Sequence[Detections], moving: Sequence[bool]) -> None:
        """`moving` tells for every camera of the scene whether it moves."""
        self._detections, self._cameras = detections, len(moving)
        rows, guesses = zip(*(equations(d, moving[d.index]) for d in detections), strict=True)
        boxes = np.concatenate([found.boxes for found in detections])
        self._scores = boxes[:, 4] * np.concatenate([_own_share(d.boxes) for d in detections])
        scores, counts = np.clip(self._scores, *_SURE), [len(found.boxes) for found in detections]
        self._boxes = Boxes(
            np.array([found.camera.packed for found in detections]),
            np.array([found.window for found in detections], float),
            np.cumsum([0, *counts]),
            np.repeat(np.arange(len(counts)), counts),
            np.ascontiguousarray(boxes[:, :4]),
            np.concatenate(rows),
            np.concatenate(guesses),
            _SCORE_WEIGHT * np.log(scores / (1 - scores)) + _SCORE_BIAS,
        )

    def measure(self, known: np.ndarray) -> list[Measurement]:
        """Everyone who has a box. The beliefs (n, 4, 3) in those `known` help to sort the boxes."""
        found = []
        colours = np.concatenate(
            [describe_boxes(d.image, d.boxes, d.camera.size) for d in self._detections]
        )
        for prior, members in zip(*match(self._boxes, known), strict=True):
            if (members < 0).all():
                continue
            # The place is measured without the prediction, or the filter would count that twice.
            vague = stranger(*posterior(self._boxes, prior, members, -1)[0, :2])
            vague[0, 2] = prior[0, 2] + _USUAL_PULL * (STATURE - prior[0, 2])
            vague[3, 2] = prior[3, 2]
            (x, y, top), *spread = posterior(self._boxes, vague, members, -1)
            top = min(max(top, 0.4), 2.3)
            scores = -MISS * self.visibility(x, y, top)[1]
            descriptor = np.zeros((self._cameras, PARTS, BINS), np.float32)
            for detections, box in zip(self._detections, members.tolist(), strict=True):
                if box >= 0:
                    scores[detections.index] = self._scores[box]
                    descriptor[detections.index] = colours[box]
            body, covariance = np.array([x, y, 0, top, top]), np.array(spread)[:2, :2]
            found.append(
                Measurement(body, covariance + _SWAY**2 * np.eye(2), scores.tolist(), descriptor)
            )
        return found

    def visibility(self, x: float, y: float, top: float) -> np.ndarray:
        """Per camera (2, n): the share of a body that was searched, and how plain it was there."""
        shares = np.zeros((2, self._cameras))
        for view, found in enumerate(self._detections):
            own = visibility(self._boxes, view, x, y, top)
            shares[:, found.index] = np.maximum(shares[:, found.index], own)
        return shares


def _own_share(boxes: np.ndarray) -> np.ndarray:
    """Less for a box that lies within a surer one, as a detector's doubles do."""
    areas = (boxes[:, 2:4] - boxes[:, :2]).prod(axis=1)
    shared = shared_areas(boxes, boxes) / np.minimum(areas[:, None], areas)
    doubled = (shared * (boxes[:, None, 4] < boxes[:, 4])).max(axis=1, initial=0)
    return 1 - _DOUBLE * doubled**4
