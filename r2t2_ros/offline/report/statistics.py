"""What the tracks come to: for each person, and over time."""

from typing import NamedTuple

import numpy as np

from ...counting import Counting
from ...scene import Scene, Zone
from ...scene.counts import ZoneSummary
from ..linking.tracklets import period_of
from ..rows import by_id
from ..track_sets import to_track_sets

STILL = 0.25  #: m/s below which someone dwells.


class Person(NamedTuple):
    """One person's figures, in seconds and metres."""

    id: int
    visits: list[np.ndarray]  #: The rows of each stretch without a missing frame.
    present: float
    distance: float
    top_speed: float
    dwell: float  #: Spent standing still.
    longest_dwell: float
    in_zones: list[float]  #: Spent in each of `counted_zones`.


def durations(rows: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """The seconds for which each row stands. A pause in the recording counts for little."""
    period = period_of(clock["time"]) if len(clock) > 1 else 0.0
    steps = np.diff(np.append(clock["time"], clock["time"][-1:] + period))
    return np.minimum(steps, 5 * period)[np.searchsorted(clock["time"], rows["time"])]


def head_counts(rows: np.ndarray, clock: np.ndarray) -> np.ndarray:
    """How many are present at each tick."""
    return np.bincount(np.searchsorted(clock["time"], rows["time"]), minlength=len(clock))


def counted_zones(scene: Scene) -> list[Zone]:
    """The zones in which people can be."""
    return [zone for zone in scene.zones if zone.kind != "exclude"]


def zone_summary(scene: Scene, rows: np.ndarray, clock: np.ndarray) -> list[ZoneSummary]:
    """The totals of each zone and line."""
    counting = Counting(scene)
    for found in to_track_sets(rows, clock) if counting.summary() else ():
        counting.step(found)
    counting.end_tracks()
    return counting.summary()


def people(scene: Scene, rows: np.ndarray, clock: np.ndarray) -> list[Person]:
    """Everyone's figures, in order of id. Speeds are over the floor."""
    seconds, speeds = durations(rows, clock), np.hypot(*rows["velocity"][:, :2].T)
    ticks = np.searchsorted(clock["time"], rows["time"])
    zones = [zone.region.contains(rows["position"]) for zone in counted_zones(scene)]

    def runs(own: np.ndarray) -> list[np.ndarray]:
        return np.split(own, np.flatnonzero(np.diff(ticks[own]) > 1) + 1)

    def person(own: np.ndarray) -> Person:
        still = own[speeds[own] < STILL]
        return Person(
            int(rows["id"][own[0]]),
            runs(own),
            present=seconds[own].sum(),
            distance=(speeds[own] * seconds[own]).sum(),
            top_speed=speeds[own].max(),
            dwell=seconds[still].sum(),
            longest_dwell=max(seconds[run].sum() for run in runs(still)),
            in_zones=[seconds[own][inside[own]].sum() for inside in zones],
        )

    return [person(own) for own in by_id(rows)]
