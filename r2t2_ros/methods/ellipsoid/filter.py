"""The extended Kalman filter: people move on the floor, and are measured in pictures."""

import numpy as np

from ...jit import kernel
from ..shared.ellipse import disc_point, project_ellipsoid

_STARTING_ERROR, _STARTING_SPEED = 0.25, 1.0
_WANDER = 0.01  # m² a second that a position drifts, apart from its velocity
_PROBE = 0.01  # metres over which the projection is linearised


class Filter:
    """The state x, y, vx, vy as it was at the stamp of the last picture taken in."""

    def __init__(self, place: np.ndarray, time: float) -> None:
        self.state = np.array([place[0], place[1], 0.0, 0.0])
        self.covariance = np.diag([_STARTING_ERROR**2] * 2 + [_STARTING_SPEED**2] * 2)
        self.time = time

    def at(self, time: float, agility: float) -> tuple[np.ndarray, np.ndarray]:
        """The state and its covariance at any time, earlier ones too."""
        return _predict(self.state, self.covariance, time - self.time, agility)

    def update(
        self, time: float, agility: float, slope: np.ndarray, shift: np.ndarray, noise: np.ndarray
    ) -> None:
        """Take in that a picture shows the person `shift` away from the prediction for its time.

        `noise` holds the variances of the two components of `shift`.
        """
        self.state, self.covariance = self.at(time, agility)
        _correct(self.state, self.covariance, slope, shift, noise)
        self.time = time


@kernel
def linearise(
    camera: np.ndarray, state: np.ndarray, height: float
) -> tuple[np.ndarray, np.ndarray]:
    """A state's ellipse, and how its centre moves with x and y, in units of its own two radii."""
    ellipse, slope = project_ellipsoid(camera, state[0], state[1], height), np.empty((2, 2))
    for axis in range(2):
        x, y = state[0] + _PROBE * (axis == 0), state[1] + _PROBE * (axis == 1)
        moved = project_ellipsoid(camera, x, y, height)
        side, up = disc_point(ellipse, moved[0], moved[1])
        slope[0, axis], slope[1, axis] = side / _PROBE, up / _PROBE
    return ellipse, slope


@kernel
def _predict(
    state: np.ndarray, covariance: np.ndarray, elapsed: float, agility: float
) -> tuple[np.ndarray, np.ndarray]:
    """Uncertainty grows with the size of the step, whichever its sign."""
    state, covariance = state.copy(), covariance.copy()
    for i in range(2):
        state[i] += elapsed * state[i + 2]
        for k in range(4):
            covariance[i, k] += elapsed * covariance[i + 2, k]
        for k in range(4):
            covariance[k, i] += elapsed * covariance[k, i + 2]
    noise = agility * agility * abs(elapsed)
    for i in range(2):
        covariance[i, i] += _WANDER * abs(elapsed) + noise * elapsed * elapsed / 3
        covariance[i, i + 2] = covariance[i + 2, i] = covariance[i, i + 2] + noise * elapsed / 2
        covariance[i + 2, i + 2] += noise
    return state, covariance


@kernel
def _correct(
    state: np.ndarray,
    covariance: np.ndarray,
    slope: np.ndarray,
    shift: np.ndarray,
    noise: np.ndarray,
) -> None:
    """The two components are independent, so taking them in turn needs no inverse."""
    x, y, cross = state[0], state[1], np.empty(4)
    for axis in range(2):
        by_x, by_y = slope[axis, 0], slope[axis, 1]
        for i in range(4):
            cross[i] = covariance[i, 0] * by_x + covariance[i, 1] * by_y
        variance = by_x * cross[0] + by_y * cross[1] + noise[axis]
        surprise = shift[axis] - by_x * (state[0] - x) - by_y * (state[1] - y)
        for i in range(4):
            state[i] += cross[i] * surprise / variance
            for k in range(4):
                covariance[i, k] -= cross[i] * cross[k] / variance
