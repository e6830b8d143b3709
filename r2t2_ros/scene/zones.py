"""Named parts of the floor."""

import math
from dataclasses import dataclass

import numpy as np

from ..geometry.region import Region

ZONE_KINDS = ("count", "entry", "exclude", "occluder")
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
CIRCLE = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])  #: Of radius 1, as a polygon.


@dataclass(frozen=True)
class Zone:
    """A named part of the floor, where people are counted, enter, are not reported or hidden."""

    name: str
    kind: str
    region: Region
    height: float = math.inf  #: Of an occluder.

    @property
    def counted(self) -> bool:
        """Whether visits to it are counted."""
        return self.kind in ("count", "entry")


@dataclass(frozen=True)
class MovingZone:
    """An exclusion zone that follows a TF frame, such as a robot's. `region` is in that frame."""

    name: str
    frame: str
    region: Region

    def at(self, pose: np.ndarray) -> Region:
        """The floor that it covers while its frame has a 4×4 pose in the world."""
        return Region(self.region.corners @ pose[:2, :2].T + pose[:2, 3])


@dataclass(frozen=True)
class Line:
    """A zone of kind `line`. Its left and right are as seen from `start`, looking at `end`."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
