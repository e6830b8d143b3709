"""A Kalman filter for walking on the floor. States are x, y, vx, vy."""

import math

import numpy as np

from ..geometry.lens import CENTRE
from ..jit import kernel

_SPEED_TIME = 3.0  # seconds in which a velocity is forgotten
_ACROSS, _ALONG = 0.07, 0.05  # a view's error: metres across its ray, and share of the range along
_SCRAPS = 0.15  # So much gain in a view can come from other people's fringes.
_VAGUE = 0.6  # metres: the error of a fit that no view supports


@kernel
def predict(state: np.ndarray, covariance: np.ndarray, elapsed: float, agility: float) -> None:
    """Move a state ahead. `agility` is the change of velocity to expect in a second, in m/s."""
    kept = math.exp(-elapsed / _SPEED_TIME)
    reach = _SPEED_TIME * (1 - kept)
    for i in range(2):
        state[i] += reach * state[i + 2]
        state[i + 2] *= kept
        for k in range(4):
            covariance[i, k] += reach * covariance[i + 2, k]
            covariance[i + 2, k] *= kept
        for k in range(4):
            covariance[k, i] += reach * covariance[k, i + 2]
            covariance[k, i + 2] *= kept
    noise = agility * agility * elapsed
    for i in range(2):
        covariance[i, i] += noise * elapsed * elapsed / 3
        covariance[i, i + 2] += noise * elapsed / 2
        covariance[i + 2, i] += noise * elapsed / 2
        covariance[i + 2, i + 2] += noise


@kernel
def _inverse(a: float, b: float, d: float) -> tuple[float, float, float]:
    determinant = a * d - b * b
    return d / determinant, -b / determinant, a / determinant


@kernel
def correct(
    state: np.ndarray, covariance: np.ndarray, place: np.ndarray, error: np.ndarray
) -> None:
    """Take in a measured place, whose covariance is `error`."""
    a, b, d = _inverse(
        covariance[0, 0] + error[0, 0],
        covariance[0, 1] + error[0, 1],
        covariance[1, 1] + error[1, 1],
    )
    dx, dy, before = place[0] - state[0], place[1] - state[1], covariance.copy()
    for i in range(4):
        by_x, by_y = before[i, 0] * a + before[i, 1] * b, before[i, 0] * b + before[i, 1] * d
        state[i] += by_x * dx + by_y * dy
        for k in range(i, 4):
            covariance[i, k] -= by_x * before[0, k] + by_y * before[1, k]
            covariance[k, i] = covariance[i, k]


@kernel
def fit_errors(cameras: np.ndarray, bodies: np.ndarray, earned: np.ndarray) -> np.ndarray:
    """The covariance (n, 2, 2) of each fitted place, from the views in which it earns its keep."""
    errors = np.empty((len(bodies), 2, 2))
    for i in range(len(bodies)):
        a, b, d = _VAGUE**-2, 0.0, _VAGUE**-2
        for view in range(len(cameras)):
            dx, dy = bodies[i, 0] - cameras[view, CENTRE], bodies[i, 1] - cameras[view, CENTRE + 1]
            squared, weight = (
                dx * dx + dy * dy + 1e-9,
                min(max(earned[i, view] - _SCRAPS, 0.0), 1.0),
            )
            across = weight / _ACROSS**2
            along = weight / (_ACROSS**2 + _ALONG**2 * squared)
            a += (along * dx * dx + across * dy * dy) / squared
            b += (along - across) * dx * dy / squared
            d += (along * dy * dy + across * dx * dx) / squared
        a, b, d = _inverse(a, b, d)
        errors[i, 0, 0], errors[i, 0, 1], errors[i, 1, 0], errors[i, 1, 1] = a, b, b, d
    return errors


@kernel
def surprises(
    states: np.ndarray, covariances: np.ndarray, places: np.ndarray, errors: np.ndarray
) -> np.ndarray:
    """How unlikely each state is to have moved to each place: −log of a heavy-tailed density."""
    costs = np.empty((len(states), len(places)))
    for i in range(len(states)):
        for j in range(len(places)):
            xx = covariances[i, 0, 0] + errors[j, 0, 0]
            xy = covariances[i, 0, 1] + errors[j, 0, 1]
            yy = covariances[i, 1, 1] + errors[j, 1, 1]
            a, b, d = _inverse(xx, xy, yy)
            dx, dy = places[j, 0] - states[i, 0], places[j, 1] - states[i, 1]
            squared = a * dx * dx + 2 * b * dx * dy + d * dy * dy
            costs[i, j] = 5 * math.log1p(squared / 8) + 0.5 * math.log(xx * yy - xy * xy)
    return costs
