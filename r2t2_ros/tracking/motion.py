"""How people move: a Kalman filter whose velocity decays, and whose noise suits each person."""

import math

import numpy as np

from ..geometry import kalman
from ..jit import inline, kernel
from .table import Row, speed

_DAMPING = 3.0  # seconds in which a velocity is forgotten
_BRISK = 1.3  # m/s
_WRONG = 2.0  # times `max_speed`, beyond which a speed is no passing error of the filter
#: The noise also grows with the innovations: from the ratio that clean masks of a
#: walker give, and up to so many times.
_CALM, _LARGEST_FACTOR = 0.2, 4.0
_ERROR_TIME = 0.1  # seconds for which a measurement's error lasts, so that closer ones tell less
_SURPRISING = 3.0  # a squared Mahalanobis distance; that of a walker is about 0.4
_TAILS = 0.5  # the same, at which a doubted measurement counts half
_INNOVATION_TIME = 1.0  # seconds


@kernel
def noise_factor(pace: float) -> float:
    """The process noise at a speed, over a walker's. Runners turn harder."""
    return float(max(pace / _BRISK, 1.0) ** 1.5)


@kernel
def predict(people: np.ndarray, elapsed: float, process_noise: float, max_speed: float) -> None:
    """Move everyone ahead."""
    for p in people:
        excess = max(speed(p) / (_WRONG * max_speed), 1.0)  # It would breed its own noise.
        p.state[0, 2], p.state[0, 3] = p.state[0, 2] / excess, p.state[0, 3] / excess
        noise = process_noise * noise_factor(speed(p))
        noise *= min(max(p.innovation / _CALM, 1.0), _LARGEST_FACTOR)
        kalman.predict_damped(p.state, elapsed, noise * noise, _DAMPING)


@inline
def surprise(state: np.ndarray, dx: float, dy: float, error: np.ndarray) -> tuple[float, float]:
    """An innovation's squared Mahalanobis distance, and the determinant of its covariance."""
    xx, xy, yy = state[1, 0] + error[0, 0], state[1, 1] + error[0, 1], state[2, 1] + error[1, 1]
    determinant = xx * yy - xy * xy
    return (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / determinant, determinant


@kernel
def allow_leap(p: Row, place: np.ndarray, error: np.ndarray) -> None:
    """A fit that leaps shows that the last ones were stuck, and not that someone has sped up.

    So the place is doubted as much as it takes to follow, and the velocity stays nearly as it is.
    """
    step = place[0] - p.state[0, 0], place[1] - p.state[0, 1]
    leapt = max(1 - _SURPRISING / surprise(p.state, step[0], step[1], error)[0], 0.0)
    for i, j in np.ndindex(2, 2):
        p.state[1 + i, j] += leapt * step[i] * step[j]


@inline
def doubted(p: Row, place: np.ndarray, error: np.ndarray) -> np.ndarray:
    """The covariance of a place whose errors have heavy tails: the more it surprises, the larger.

    A single box is such. One around two people, or half of one, is metres off, time after time.
    """
    squared = surprise(p.state, place[0] - p.state[0, 0], place[1] - p.state[0, 1], error)[0]
    return error * (1 + squared / _TAILS)


@kernel
def correct(p: Row, place: np.ndarray, error: np.ndarray, elapsed: float, scale: float) -> None:
    """Take in a place with its covariance. `scale` puts its innovation on that of the masks."""
    squared = (place[0] - p.state[0, 0]) ** 2 + (place[1] - p.state[0, 1]) ** 2
    ratio = scale * squared / (p.state[1, 0] + p.state[2, 1] + error[0, 0] + error[1, 1])
    p.innovation += (1 - math.exp(-elapsed / _INNOVATION_TIME)) * (ratio - p.innovation)
    for i, j in np.ndindex(2, 2):
        p.error[i, j] = error[i, j]
    kalman.update_on_floor(p.state, place, error * max(_ERROR_TIME / elapsed, 1.0))
