"""What the fitted bodies tell the filter: a place with its covariance, scores and appearance."""

from typing import NamedTuple

import numpy as np

from ..data import Observations
from ..geometry.lens import CENTRE
from ..jit import kernel
from .appearance import describe
from .fitting import Fit
from .scores import own_scores

_ACROSS, _ALONG = 0.07, 0.05  # a view's error: metres across its ray, and share of the range along
_FRINGES = 0.15  # So much score in a view can come from other people's fringes.
_VAGUE = 0.6  # metres: the error of a fit that no view supports


class Measurement(NamedTuple):
    """One fitted body."""

    body: np.ndarray
    covariance: np.ndarray  #: 2×2, of its place.
    view_scores: list[float]  #: What it explains in each view that no other body does.
    descriptor: np.ndarray


def measure(fit: Fit, observations: Observations) -> list[Measurement]:
    """One measurement for each body."""
    evidence, bodies, _ = fit
    scores = own_scores(evidence, bodies)
    covariances = _covariances(evidence.cameras, bodies, scores)
    descriptors = describe(evidence, observations, bodies)
    return list(map(Measurement, bodies, covariances, scores.tolist(), descriptors))


@kernel
def _covariances(cameras: np.ndarray, bodies: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The covariance (n, 2, 2) of each fitted place, from the views that support it."""
    covariances = np.empty((len(bodies), 2, 2))
    for i in range(len(bodies)):
        a, b, d = _VAGUE**-2, 0.0, _VAGUE**-2
        for view in range(len(cameras)):
            dx, dy = bodies[i, 0] - cameras[view, CENTRE], bodies[i, 1] - cameras[view, CENTRE + 1]
            squared = dx * dx + dy * dy + 1e-9
            weight = min(max(scores[i, view] - _FRINGES, 0.0), 1.0)
            across = weight / _ACROSS**2
            along = weight / (_ACROSS**2 + _ALONG**2 * squared)
            a += (along * dx * dx + across * dy * dy) / squared
            b += (along - across) * dx * dy / squared
            d += (along * dy * dy + across * dx * dx) / squared
        determinant = a * d - b * b
        covariances[i, 0, 0], covariances[i, 1, 1] = d / determinant, a / determinant
        covariances[i, 0, 1] = covariances[i, 1, 0] = -b / determinant
    return covariances
