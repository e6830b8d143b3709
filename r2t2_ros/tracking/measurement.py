"""What the fitted bodies tell the filter: a place with its covariance, scores and appearance."""

from typing import NamedTuple

import numpy as np

from ..data import Observations
from ..geometry.lens import CENTRE
from ..jit import kernel
from .appearance import describe
from .fitting import Fit
from .ranging import ACROSS, FRINGES, VAGUE, ranged
from .scores import ViewScores, by_view, own_scores

_ALONG = 0.05  # a view's error along its ray, as a share of the range


class Measurement(NamedTuple):
    """One fitted body."""

    body: np.ndarray
    covariance: np.ndarray  #: 2×2, of its place.
    view_scores: ViewScores  #: What it explains that no other body does.
    descriptor: np.ndarray

    @property
    def score(self) -> float:
        """That of all views together."""
        return sum(self.view_scores.values())


def measure(fit: Fit, observations: Observations) -> list[Measurement]:
    """One measurement for each body."""
    evidence, bodies, _ = fit
    scores = own_scores(evidence, bodies)
    covariances = _covariances(evidence.cameras, bodies, scores)
    descriptors = describe(evidence, observations, bodies)
    bodies = ranged(evidence, bodies, scores)
    return list(map(Measurement, bodies, covariances, by_view(scores), descriptors))


@kernel
def _covariances(cameras: np.ndarray, bodies: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The covariance (n, 2, 2) of each fitted place, from the views that support it."""
    covariances = np.empty((len(bodies), 2, 2))
    for i in range(len(bodies)):
        a, b, d = VAGUE**-2, 0.0, VAGUE**-2
        for view in range(len(cameras)):
            if scores[i, view] <= FRINGES:
                continue
            dx, dy = bodies[i, 0] - cameras[view, CENTRE], bodies[i, 1] - cameras[view, CENTRE + 1]
            squared = dx * dx + dy * dy + 1e-9
            weight = min(scores[i, view] - FRINGES, 1.0)
            across = weight / ACROSS**2
            along = weight / (ACROSS**2 + _ALONG**2 * squared)
            a += (along * dx * dx + across * dy * dy) / squared
            b += (along - across) * dx * dy / squared
            d += (along * dy * dy + across * dx * dx) / squared
        determinant = a * d - b * b
        covariances[i, 0, 0], covariances[i, 1, 1] = d / determinant, a / determinant
        covariances[i, 0, 1] = covariances[i, 1, 0] = -b / determinant
    return covariances
