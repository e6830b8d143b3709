"""Wu's test of track linking: spheres that cross a cube, as two views 45° apart see them.

Lengths are the paper's units, and times are frames.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

SIDE, RADIUS, FRAMES = 500.0, 10.0, 250
#: Spheres in the six data sets, to give the paper's 8.8 to 54.6 in the mean frame.
DENSITIES = (33, 67, 100, 134, 168, 202)
SPEED = 6.0
POSITION_NOISE, VELOCITY_NOISE, MEASUREMENT_NOISE = 1.0, 0.1, 1.0  # variances
_ANGLES = np.radians([-22.5, 22.5])
_HEADING = np.radians(30)  # the most that a sphere's course differs from straight across


class SphereView(NamedTuple):
    """One row for each blob in each frame. Spheres that overlap make one blob."""

    times: np.ndarray
    points: np.ndarray  #: From the middle of the picture.
    spheres: list[list[int]]


def sphere_views(count: int, seed: int) -> list[SphereView]:
    """The blobs in both views of `count` spheres, each arriving at a random frame."""
    rng = np.random.default_rng(seed)
    paths, arrivals = _fly(count, rng), rng.integers(0, FRAMES, count)
    pictures = [paths @ np.array([[np.cos(a), 0], [np.sin(a), 0], [0, 1]]) for a in _ANGLES]
    inside = [(np.abs(picture) < SIDE / 2).all(axis=2) for picture in pictures]
    delays = arrivals - (inside[0] | inside[1]).argmax(axis=1)
    views = []
    for picture, seen in zip(pictures, inside, strict=True):
        # A sphere that has left does not come back.
        seen &= np.cumsum(np.diff(seen.astype(int), prepend=0) < 0, axis=1) == 0
        times, points, spheres = [], [], []
        for frame in range(FRAMES):
            ages = np.clip(frame - delays, 0, paths.shape[1] - 1)
            present = np.flatnonzero(seen[np.arange(count), ages])
            centres = picture[present, ages[present]]
            blobs, labels = connected_components(cdist(centres, centres) < 2 * RADIUS)
            for blob in range(blobs):
                times.append(float(frame))
                points.append(centres[labels == blob].mean(axis=0))
                spheres.append(present[labels == blob].tolist())
        noise = rng.normal(0, MEASUREMENT_NOISE**0.5, (len(points), 2))
        views.append(SphereView(np.array(times), np.array(points) + noise, spheres))
    return views


def _fly(count: int, rng: np.random.Generator) -> np.ndarray:
    """Positions [sphere, age, axis], from outside both pictures towards a point in the cube."""
    turn, climb = rng.uniform(-_HEADING, _HEADING, (2, count))
    across = rng.choice([-1, 1], count) * np.cos(turn) * np.cos(climb)
    heading = np.column_stack([across, np.sin(turn) * np.cos(climb), np.sin(climb)])
    aim = rng.uniform(-SIDE / 2, SIDE / 2, (count, 3)) * (0, 0.8, 0.8)
    shape = count, 2 * FRAMES, 3
    velocities = SPEED * heading[:, None] + rng.normal(0, VELOCITY_NOISE**0.5, shape).cumsum(axis=1)
    steps = velocities + rng.normal(0, POSITION_NOISE**0.5, shape)
    return (aim - 0.95 * SIDE * heading)[:, None] + steps.cumsum(axis=1)
