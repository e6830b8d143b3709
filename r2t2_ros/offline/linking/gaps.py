"""Joining tracks across gaps in which nothing was measured."""

from collections.abc import Sequence

import numpy as np

from ...geometry.kalman import Motion, smooth_path
from ...methods.shared.paths import disjoint_paths
from .costs import AppearanceCost
from .tracklets import Tracklet

_FITTED = 1.0  # seconds at each end from which its motion is judged
_NEW_OBJECT = 12.0  # what a track's being someone new costs


def gap_costs(
    tracks: Sequence[Tracklet], motion: Motion, longest: float
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs (n, 2) of which the second starts soon after the first ends, and how unlikely it is
    that it is the same object, by position and velocity.
    """
    if not tracks:
        return np.zeros((0, 2), int), np.zeros(0)
    ends, starts = (np.array([_end(t, motion, side) for t in tracks]) for side in (-1, 0))
    order = np.argsort(starts[:, 0])
    spans = np.searchsorted(starts[order, 0], ends[:, :1] + (0, longest), side="right")
    pairs = np.array([(a, b) for a, (i, j) in enumerate(spans) for b in order[i:j]], int)
    a, b = ends[pairs.reshape(-1, 2)[:, 0]], starts[pairs.reshape(-1, 2)[:, 1]]
    (from_a, speed_a), (from_b, speed_b) = np.hsplit(a[:, 2:], 2), np.hsplit(b[:, 2:], 2)
    gap, speed_variance = b[:, 0] - a[:, 0], a[:, 1] + b[:, 1]
    miss = from_b - from_a - gap[:, None] * (speed_a + speed_b) / 2
    spread = 2 * motion.noise**2 + speed_variance * gap**2 / 4 + motion.process_noise * gap**3 / 12
    costs = (miss**2).sum(axis=1) / spread + miss.shape[1] * np.log(spread / (2 * motion.noise**2))
    costs += ((speed_b - speed_a) ** 2).sum(axis=1) / (speed_variance + motion.process_noise * gap)
    return pairs.reshape(-1, 2), costs / 2


def _end(track: Tracklet, motion: Motion, side: int) -> np.ndarray:
    """The time, the variance of velocity, the position and the velocity at one end."""
    near = np.abs(track.times - track.times[side]) <= _FITTED
    times = track.times[near]
    variances = np.full(len(times), motion.noise**2)
    positions, velocities, _ = smooth_path(times, track.points[near], variances, motion)
    precision = 1 / motion.speed**2 + len(times) * times.var() / motion.noise**2
    speed_variance = 1 / precision + motion.process_noise * _FITTED / 3
    return np.concatenate([[times[side], speed_variance], positions[side], velocities[side]])


def bridge(
    tracks: Sequence[Tracklet],
    motion: Motion,
    longest: float,
    appearance: AppearanceCost | None = None,
) -> list[list[int]]:
    """Chains of tracks that are one object each. Every track is in one."""
    pairs, costs = gap_costs(tracks, motion, longest)
    pairs, costs = pairs[costs < 2 * _NEW_OBJECT], costs[costs < 2 * _NEW_OBJECT]
    if appearance:
        costs += [appearance(tracks[a].rows, tracks[b].rows) for a, b in pairs]
    half = np.full(len(tracks), _NEW_OBJECT / 2)
    return disjoint_paths(-4 * half, half, half, pairs, costs)
