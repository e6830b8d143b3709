"""The voxel grid."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .region import Region


@dataclass(frozen=True)
class VoxelGrid:
    """Axis-aligned voxels. Each field is in x, y, z order; arrays over the grid are [y, x, z]."""

    origin: tuple[float, float, float]  #: The outer corner of the first voxel.
    voxel: tuple[float, float, float]
    counts: tuple[int, int, int]

    @classmethod
    def over(
        cls, area: Region, margin: float, height: float, width: float, layer: float
    ) -> "VoxelGrid":
        """The grid of `width` × `width` × `layer` voxels over an area and a margin around it."""
        low, high = area.low - margin, area.high + margin
        extent = (*(high - low), height)
        voxel = (width, width, layer)
        nx, ny, nz = (max(math.ceil(e / v - 1e-6), 1) for e, v in zip(extent, voxel, strict=True))
        return cls((float(low[0]), float(low[1]), 0.0), voxel, (nx, ny, nz))

    def axis(self, index: int) -> np.ndarray:
        """The voxel centres along x (0), y (1) or z (2)."""
        return self.origin[index] + (np.arange(self.counts[index]) + 0.5) * self.voxel[index]

    def centres(self, indices: ArrayLike) -> np.ndarray:
        """World positions of voxel indices (..., 3) or of floor cells (..., 2), x first."""
        index = np.asarray(indices)
        n = index.shape[-1]
        return np.asarray(self.origin[:n]) + (index + 0.5) * self.voxel[:n]

    def indices(self, points: ArrayLike) -> np.ndarray:
        """The inverse of `centres`. Points outside give indices outside."""
        world = np.asarray(points, float)
        n = world.shape[-1]
        return np.floor((world - self.origin[:n]) / self.voxel[:n]).astype(int)
