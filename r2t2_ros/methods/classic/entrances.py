"""Where tracks may start, and where they end (section 4.4)."""

import numpy as np

from ...geometry.region import Region
from ...scene import Scene

_LEAVING = 0.25  # metres beyond the outline, so that walking along it is not leaving
#: Seconds for which a newcomer must keep their mass, and that mass in units of `classic.mass`.
_IN_A_ZONE, _ANYWHERE = (0.2, 1.0), (0.8, 1.3)


class Entrances:
    """People enter in the entry zones. With none given they enter anywhere, on stricter terms."""

    def __init__(self, scene: Scene) -> None:
        zones = scene.regions("entry")
        self.probation, self.strictness = _IN_A_ZONE if zones else _ANYWHERE
        self._entries, self._floor = zones or [scene.area], [scene.area, *zones]
        self._excluded = scene.regions("exclude")

    def admit(self, points: np.ndarray) -> np.ndarray:
        """Whether a track may start at each point (n, 2)."""
        return (_depth(self._entries, points) >= 0) & (_depth(self._excluded, points) < 0)

    def left(self, points: np.ndarray) -> np.ndarray:
        """Whether each point (n, 2) is off the observed floor."""
        return _depth(self._floor, points) < -_LEAVING


def _depth(regions: list[Region], points: np.ndarray) -> np.ndarray:
    return np.max([np.full(len(points), -np.inf), *(r.depth(points) for r in regions)], axis=0)
