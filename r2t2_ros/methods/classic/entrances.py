"""Where tracks may start, and where they end (section 4.4)."""

import numpy as np

from ...geometry.region import Region
from ...scene import Scene

_LEAVING = 0.25  # metres beyond the outline, so that walking along it is not leaving
#: Seconds for which a newcomer must keep their mass, and that mass in units of `classic.mass`.
_IN_A_ZONE, _ANYWHERE = (0.15, 1.0), (0.8, 1.7)
_OPENING = 1.0  # seconds in which those who were there from the start are found
_LOST_SPEED, _MISSED_FOR = 1.0, 30.0  # m/s and seconds, within which the lost may turn up


class Entrances:
    """People enter in the entry zones. With none given they enter anywhere, on stricter terms.

    The world is closed: someone who is lost inside is still there, and may be found again.
    """

    def __init__(self, scene: Scene) -> None:
        zones = scene.regions("entry")
        self.probation, self.strictness = _IN_A_ZONE if zones else _ANYWHERE
        self._entries, self._floor = zones or [scene.area], [scene.area, *zones]
        self._excluded = scene.regions("exclude")
        self._opened: float | None = None
        self._lost: list[tuple[np.ndarray, float]] = []

    def admit(self, points: np.ndarray, time: float) -> np.ndarray:
        """Whether a track may start at each point (n, 2)."""
        self._opened = time if self._opened is None else self._opened
        self._lost = [(place, since) for place, since in self._lost if time - since < _MISSED_FOR]
        expected = np.full(len(points), time - self._opened < _OPENING)
        for place, since in self._lost:
            expected |= np.linalg.norm(points - place, axis=1) < _LOST_SPEED * (time - since)
        allowed = (_depth(self._entries, points) >= 0) | (expected & ~self.left(points))
        return allowed & (_depth(self._excluded, points) < 0)

    def lose(self, place: np.ndarray, time: float) -> None:
        """Note where and when someone was last seen, unless they may have left there."""
        if _depth(self._entries, place[None])[0] < 0:
            self._lost.append((place, time))

    def find(self, place: np.ndarray) -> None:
        """Note a new track. Away from the entrances, it is the nearest of those who were lost."""
        if self._lost and _depth(self._entries, place[None])[0] < 0:
            self._lost.pop(int(np.argmin([np.linalg.norm(at - place) for at, _ in self._lost])))

    def left(self, points: np.ndarray) -> np.ndarray:
        """Whether each point (n, 2) is off the observed floor."""
        return _depth(self._floor, points) < -_LEAVING


def _depth(regions: list[Region], points: np.ndarray) -> np.ndarray:
    return np.max([np.full(len(points), -np.inf), *(r.depth(points) for r in regions)], axis=0)
