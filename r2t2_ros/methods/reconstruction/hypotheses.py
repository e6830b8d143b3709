"""Every plausible way through a window of points, with its cost under a Kalman filter."""

import math
from typing import NamedTuple

import numpy as np

from ...geometry import kalman
from ...geometry.kalman import Motion
from ...jit import kernel
from .grasp import NONE

_GATE = 4.0  # standard deviations
_HIT = -7.0  # the log-likelihood of a perfect point, against its being a ghost
_MISS = 1.0
_BIRTH = 12.0
_MOST_MISSES = 2  # in the window; a track that is already lost may have more before its first point
_BEAM = 12  # hypotheses kept for each track


class Window(NamedTuple):
    """The points of a few frames."""

    times: np.ndarray
    starts: np.ndarray  #: Frame k has `points[starts[k]:starts[k + 1]]`.
    points: np.ndarray


@kernel
def hypotheses(window: Window, states: np.ndarray, motion: Motion) -> tuple[np.ndarray, np.ndarray]:
    """Tuples (n, 1 + frames) of a track or NONE and a point or NONE in each frame; and costs.

    `states` are the tracks', predicted to the first frame. A new track starts there.
    """
    most = (len(states) + window.starts[1]) * _BEAM
    tuples, costs, count = np.empty((most, 1 + len(window.times)), np.int64), np.empty(most), 0
    for head in range(len(states) + window.starts[1]):
        path = np.full(1 + len(window.times), NONE)
        if head < len(states):
            path[0] = head
            beam = _extend(window, 0, [(0.0, path, states[head].copy())], motion)
        else:
            path[1] = head - len(states)
            state = kalman.start(window.points[path[1]], motion.noise**2, motion.speed)
            beam = [(_BIRTH + _HIT, path, state)]
        for frame in range(1, len(window.times)):
            beam = _extend(window, frame, beam, motion)
        for cost, path, _ in beam:
            for k in range(len(path)):
                tuples[count, k] = path[k]
            costs[count] = cost
            count += 1
    return tuples[:count], costs[:count]


@kernel
def _extend(window: Window, frame: int, beam: list, motion: Motion) -> list:
    """The best continuations into one more frame."""
    longer, variance = beam[:0], motion.noise**2
    for cost, path, state in beam:
        elapsed = window.times[frame] - window.times[max(frame - 1, 0)]
        kalman.predict(state, elapsed, motion.process_noise)
        reach = _GATE * math.sqrt(state[1, 0] + variance)
        x, y, z = state[0, 0], state[0, 1], state[0, 2]
        for i in range(window.starts[frame], window.starts[frame + 1]):
            dx, dy, dz = window.points[i, 0] - x, window.points[i, 1] - y, window.points[i, 2] - z
            if dx * dx + dy * dy + dz * dz < reach * reach:
                fitted, taken = state.copy(), path.copy()
                taken[1 + frame] = i
                misfit = kalman.update(fitted, window.points[i], variance)
                _insert(longer, (cost + misfit + _HIT, taken, fitted))
        misses = _misses(path[1 : frame + 2])
        if misses <= _MOST_MISSES:
            _insert(longer, (cost + _MISS * (misses > 0), path, state))
    return longer


@kernel
def _misses(path: np.ndarray) -> int:
    """Frames without a point, since the first with one."""
    misses, seen = 0, False
    for point in path:
        seen |= point != NONE
        misses += seen and point == NONE
    return misses


@kernel
def _insert(beam: list, entry: tuple) -> None:
    place = len(beam)
    while place and beam[place - 1][0] > entry[0]:
        place -= 1
    beam.insert(place, entry)
    if len(beam) > _BEAM:
        beam.pop()
