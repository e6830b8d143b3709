"""A constant-velocity Kalman filter and smoother, in any number of dimensions.

A state is one array. Its first row is the mean, with the position and then the velocity, and the
rows below are their covariance. `process_noise` is the variance that is added to the velocity in a
second (white-noise acceleration).
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import kernel


class Motion(NamedTuple):
    """How things move, and how well they are measured."""

    noise: float  #: Standard deviation of a measured coordinate.
    process_noise: float
    speed: float  #: Standard deviation of a newcomer's velocity along an axis.


@kernel
def start(point: np.ndarray, variance: float, speed: float) -> np.ndarray:
    """The state after a first measurement."""
    n = len(point)
    state = np.zeros((1 + 2 * n, 2 * n))
    for i in range(n):
        state[0, i], state[1 + i, i], state[1 + n + i, n + i] = point[i], variance, speed * speed
    return state


@kernel
def predict(state: np.ndarray, elapsed: float, process_noise: float) -> None:
    """Move a state in time. Its uncertainty grows in either direction."""
    predict_damped(state, elapsed, process_noise, math.inf)


@kernel
def predict_damped(state: np.ndarray, elapsed: float, process_noise: float, damping: float) -> None:
    """`predict`, with a velocity that decays with a time constant of `damping` seconds."""
    n, kept, covariance = state.shape[1] // 2, math.exp(-elapsed / damping), state[1:]
    reach = elapsed if damping == math.inf else damping * (1 - kept)
    for i in range(n):
        for k in range(2 * n):
            covariance[i, k] += reach * covariance[n + i, k]
            covariance[n + i, k] *= kept
        for k in range(len(state)):
            state[k, i] += reach * state[k, n + i]
            state[k, n + i] *= kept
    noise = process_noise * abs(elapsed)
    for i in range(n):
        covariance[i, i] += noise * elapsed * elapsed / 3
        covariance[i, n + i] += noise * elapsed / 2
        covariance[n + i, i] += noise * elapsed / 2
        covariance[n + i, n + i] += noise


@kernel
def update_linear(
    state: np.ndarray, jacobian: np.ndarray, innovation: np.ndarray, variances: np.ndarray
) -> float:
    """Take in independent measurements that are linear in the position, one after the other.

    Returns their negative log-likelihood, less that of perfect ones.
    """
    before, cross, cost = state[0].copy(), np.empty(state.shape[1]), 0.0
    for m in range(len(innovation)):
        residual, spread, cross[:] = innovation[m], variances[m], 0.0
        for k in range(jacobian.shape[1]):
            residual -= jacobian[m, k] * (state[0, k] - before[k])
            for i in range(len(cross)):
                cross[i] += state[1 + i, k] * jacobian[m, k]
        for k in range(jacobian.shape[1]):
            spread += jacobian[m, k] * cross[k]
        for i in range(len(cross)):
            state[0, i] += cross[i] * residual / spread
            for k in range(len(cross)):
                state[1 + i, k] -= cross[i] * cross[k] / spread
        cost += (residual * residual / spread + math.log(spread / variances[m])) / 2
    return cost


@kernel
def update(state: np.ndarray, point: np.ndarray, variance: float) -> float:
    """Take in a position that has the same variance along every axis."""
    n = len(point)
    return update_linear(state, np.eye(n), point - state[0, :n], np.full(n, variance))


@kernel
def update_on_floor(state: np.ndarray, place: np.ndarray, covariance: np.ndarray) -> float:
    """Take in an x and a y whose errors are correlated."""
    slope = covariance[0, 1] / covariance[0, 0]
    dx, dy, jacobian = place[0] - state[0, 0], place[1] - state[0, 1], np.eye(2)
    jacobian[1, 0] = -slope
    variances = np.array((covariance[0, 0], covariance[1, 1] - slope * covariance[0, 1]))
    return update_linear(state, jacobian, np.array((dx, dy - slope * dx)), variances)


@kernel
def follow(
    state: np.ndarray,
    since: float,
    times: np.ndarray,
    points: np.ndarray,
    variance: float,
    process_noise: float,
) -> float:
    """Take a state of the time `since` through measurements, and return their summed cost."""
    cost = 0.0
    for i in range(len(times)):
        predict(state, times[i] - (times[i - 1] if i else since), process_noise)
        cost += update(state, points[i], variance)
    return cost


@kernel
def smooth(
    first: np.ndarray,
    times: np.ndarray,
    points: np.ndarray,
    variances: np.ndarray,
    process_noise: float,
) -> tuple[np.ndarray, np.ndarray]:
    """The mean, and the variance of position, at every time (Rauch, Tung and Striebel).

    `first` is the state at `times[0]` before its measurement. An infinite variance is a gap.
    All axes are measured alike, so the smoother's 2×2 matrices for x serve the others too.
    """
    n, state = points.shape[1], first.copy()
    means, predicted = np.empty((len(times), 2 * n)), np.empty((len(times), 2 * n))
    spreads, priors = np.empty((len(times), 3)), np.empty((len(times), 3))
    for i in range(len(times)):
        predict(state, times[i] - times[max(i - 1, 0)], process_noise)
        predicted[i], priors[i] = state[0], (state[1, 0], state[1, n], state[1 + n, n])
        if variances[i] < np.inf:
            update(state, points[i], variances[i])
        means[i], spreads[i] = state[0], (state[1, 0], state[1, n], state[1 + n, n])
    for i in range(len(times) - 2, -1, -1):
        now, later, ahead, step = spreads[i], spreads[i + 1], priors[i + 1], times[i + 1] - times[i]
        scale = 1 / (ahead[0] * ahead[2] - ahead[1] ** 2)
        pp, vp = now[0] + step * now[1], now[1] + step * now[2]
        a, b = (pp * ahead[2] - now[1] * ahead[1]), (now[1] * ahead[0] - pp * ahead[1])
        c, d = (vp * ahead[2] - now[2] * ahead[1]), (now[2] * ahead[0] - vp * ahead[1])
        a, b, c, d = a * scale, b * scale, c * scale, d * scale
        for k in range(n):
            moved = means[i + 1, k] - predicted[i + 1, k]
            sped = means[i + 1, n + k] - predicted[i + 1, n + k]
            means[i, k] += a * moved + b * sped
            means[i, n + k] += c * moved + d * sped
        e, f, g = later[0] - ahead[0], later[1] - ahead[1], later[2] - ahead[2]
        now[0] += a * a * e + 2 * a * b * f + b * b * g
        now[1] += a * c * e + (a * d + b * c) * f + b * d * g
        now[2] += c * c * e + 2 * c * d * f + d * d * g
    return means, spreads[:, 0]


def smooth_path(
    times: np.ndarray, points: np.ndarray, variances: np.ndarray, motion: Motion
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Positions, velocities and variances of position along a whole path."""
    times, points = np.ascontiguousarray(times), np.ascontiguousarray(points, float)
    vague = start(points[0], (1000 * motion.noise) ** 2, motion.speed)
    means, spreads = smooth(vague, times, points, variances, motion.process_noise)
    positions, velocities = np.hsplit(means, 2)
    return positions, velocities, spreads
