"""A constant-velocity Kalman filter and smoother, in any number of dimensions.

Every axis has the same noise, so they share one covariance. A state is one flat array: the
variance of position, its covariance with velocity, the variance of velocity, then the position
and the velocity. `agility` is the variance that velocity gains in a second.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import kernel

POSITION = 3  #: Where the position begins in a state.


class Motion(NamedTuple):
    """How things move, and how well they are measured."""

    noise: float  #: Standard deviation of a measured coordinate.
    agility: float
    speed: float  #: Standard deviation of a newcomer's velocity along an axis.


@kernel
def start(point: np.ndarray, variance: float, speed: float) -> np.ndarray:
    """The state after a first measurement."""
    state = np.zeros(POSITION + 2 * len(point))
    state[0], state[2] = variance, speed * speed
    for axis in range(len(point)):
        state[POSITION + axis] = point[axis]
    return state


@kernel
def predict(state: np.ndarray, elapsed: float, agility: float) -> None:
    """Move a state forward in time."""
    axes = (len(state) - POSITION) // 2
    for i in range(POSITION, POSITION + axes):
        state[i] += elapsed * state[i + axes]
    state[0] += elapsed * (2 * state[1] + elapsed * (state[2] + agility * elapsed / 3))
    state[1] += elapsed * (state[2] + agility * elapsed / 2)
    state[2] += agility * elapsed


@kernel
def update(state: np.ndarray, point: np.ndarray, variance: float) -> float:
    """Take in a measurement. Returns its negative log-likelihood, less that of a perfect one."""
    spread, squared = state[0] + variance, 0.0
    for axis in range(len(point)):
        error = point[axis] - state[POSITION + axis]
        squared += error * error
        state[POSITION + axis] += state[0] / spread * error
        state[POSITION + len(point) + axis] += state[1] / spread * error
    state[2] -= state[1] * state[1] / spread
    state[1] *= variance / spread
    state[0] *= variance / spread
    return (squared / spread + len(point) * math.log(spread / variance)) / 2


@kernel
def follow(
    state: np.ndarray,
    since: float,
    times: np.ndarray,
    points: np.ndarray,
    variance: float,
    agility: float,
) -> float:
    """Take a state of the time `since` through measurements, and return their summed cost."""
    cost = 0.0
    for i in range(len(times)):
        predict(state, times[i] - (times[i - 1] if i else since), agility)
        cost += update(state, points[i], variance)
    return cost


@kernel
def smooth(
    first: np.ndarray, times: np.ndarray, points: np.ndarray, variances: np.ndarray, agility: float
) -> np.ndarray:
    """The state at every time, given all measurements (Rauch, Tung and Striebel).

    `first` is the state at `times[0]` before its measurement. An infinite variance is a gap.
    """
    states, axes = np.empty((len(times), len(first))), points.shape[1]
    state = first.copy()
    for i in range(len(times)):
        predict(state, times[i] - times[max(i - 1, 0)], agility)
        if variances[i] < np.inf:
            update(state, points[i], variances[i])
        for k in range(len(state)):
            states[i, k] = state[k]
    for i in range(len(times) - 2, -1, -1):
        now, later, ahead = states[i], states[i + 1], states[i].copy()
        step = times[i + 1] - times[i]
        predict(ahead, step, agility)
        scale = 1 / (ahead[0] * ahead[2] - ahead[1] ** 2)
        pp, vp = now[0] + step * now[1], now[1] + step * now[2]
        a, b = (pp * ahead[2] - now[1] * ahead[1]), (now[1] * ahead[0] - pp * ahead[1])
        c, d = (vp * ahead[2] - now[2] * ahead[1]), (now[2] * ahead[0] - vp * ahead[1])
        a, b, c, d = a * scale, b * scale, c * scale, d * scale
        for k in range(POSITION, POSITION + axes):
            moved, sped = later[k] - ahead[k], later[k + axes] - ahead[k + axes]
            now[k] += a * moved + b * sped
            now[k + axes] += c * moved + d * sped
        e, f, g = later[0] - ahead[0], later[1] - ahead[1], later[2] - ahead[2]
        now[0] += a * a * e + 2 * a * b * f + b * b * g
        now[1] += a * c * e + (a * d + b * c) * f + b * d * g
        now[2] += c * c * e + 2 * c * d * f + d * d * g
    return states


def smooth_path(
    times: np.ndarray, points: np.ndarray, variances: np.ndarray, motion: Motion
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Positions, velocities and variances of position along a whole path."""
    points = np.ascontiguousarray(points, float)
    vague = start(points[0], (1000 * motion.noise) ** 2, motion.speed)
    states = smooth(vague, np.ascontiguousarray(times), points, variances, motion.agility)
    positions, velocities = np.hsplit(states[:, POSITION:], 2)
    return positions, velocities, states[:, 0]
