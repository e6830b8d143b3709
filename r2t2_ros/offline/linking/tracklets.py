"""Pieces of tracks, and the forward pass that makes them from bare points."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.distance import cdist

from ...geometry import kalman
from ...geometry.kalman import Motion

_PATIENCE = 2.5  # frame periods for which a tracker waits for its point


@dataclass(frozen=True, eq=False)
class Tracklet:
    """What a tracker followed without a break: one object, or several as one."""

    times: np.ndarray
    points: np.ndarray
    rows: np.ndarray  #: Which of the caller's measurements these are.

    def part(self, start: int | None, stop: int | None) -> "Tracklet":
        """A stretch of it."""
        cut = slice(start, stop)
        return Tracklet(self.times[cut], self.points[cut], self.rows[cut])


def joined(tracklets: Sequence[Tracklet]) -> Tracklet:
    """Tracklets that follow each other, as one."""
    columns = zip(*((t.times, t.points, t.rows) for t in tracklets), strict=True)
    return Tracklet(*map(np.concatenate, columns))


def from_rows(times: np.ndarray, points: np.ndarray, groups: Iterable) -> list[Tracklet]:
    """One tracklet for each group of rows."""
    return [Tracklet(times[rows], points[rows], np.asarray(rows)) for rows in groups]


def frames_of(times: np.ndarray) -> list[np.ndarray]:
    """The rows of each moment, in order of time."""
    order = np.argsort(times, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(times[order])) + 1) if len(order) else []


def period_of(times: np.ndarray) -> float:
    """The usual time from one frame to the next."""
    steps = np.diff(np.unique(times))
    return float(np.median(steps)) if len(steps) else 1.0


@dataclass
class _Tracker:
    state: np.ndarray
    rows: list[int] = field(default_factory=list)


def track_forward(
    times: np.ndarray, points: np.ndarray, motion: Motion, gate: float
) -> list[Tracklet]:
    """Let each tracker take the point nearest to its prediction, within `gate`.

    Trackers that want the same point all end, and a new one starts there: they have merged.
    """
    everyone: list[_Tracker] = []
    active: list[_Tracker] = []
    before, patience = 0.0, _PATIENCE * period_of(times)
    for rows in frames_of(times):
        now, claims = times[rows[0]], defaultdict(list)
        active = [tracker for tracker in active if now - times[tracker.rows[-1]] <= patience]
        for tracker in active:
            kalman.predict(tracker.state, now - before, motion.process_noise)
            expected = tracker.state[:1, : points.shape[1]]
            distances = cdist(expected, points[rows])[0]
            claims[rows[distances.argmin()] if distances.min() <= gate else None].append(tracker)
        active, before = claims[None], now
        for row in rows:
            if len(claims[row]) == 1:
                (tracker,) = claims[row]
                kalman.update(tracker.state, points[row], motion.noise**2)
            else:
                tracker = _Tracker(kalman.start(points[row], motion.noise**2, motion.speed))
                if claims[row]:  # A group moves on as its members did.
                    velocity = 0, slice(points.shape[1], None)
                    tracker.state[velocity] = np.mean([t.state[velocity] for t in claims[row]], 0)
                everyone.append(tracker)
            tracker.rows.append(row)
            active.append(tracker)
    return from_rows(times, points, (tracker.rows for tracker in everyone))
