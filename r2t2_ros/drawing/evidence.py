"""What the tracker was shown at one moment, small enough to keep for a whole recording."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..data import ForegroundSet
from ..geometry.grid import VoxelGrid
from ..volume import Volume


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each camera's foreground mask, and the top-view map from 0 to 255 with its grid."""

    masks: tuple[np.ndarray | None, ...]
    density: tuple[VoxelGrid, np.ndarray] | None

    @classmethod
    def of(cls, foregrounds: ForegroundSet, volume: Volume | None) -> "Evidence":
        """The drawable part of two stages' results."""
        masks = tuple(view.mask if view else None for view in foregrounds.views)
        density = (volume.grid, cv2.convertScaleAbs(volume.top, alpha=255)) if volume else None
        return cls(masks, density)
