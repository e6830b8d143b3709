"""The occupancy stage: foregrounds in, a volume out."""

import cv2
import numpy as np

from ..data import BACKGROUND, FOREGROUND, SHADOW, ForegroundSet
from ..geometry.camera import Camera
from ..geometry.grid import VoxelGrid
from ..scene import Scene
from .volume import Volume


class Occupancy:
    """Fuses the views that see each voxel into a hull, and takes its density over a torso."""

    backend = "numpy"

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        s = self.settings.volume
        self.grid = VoxelGrid.over(scene.area, s.margin, s.height, s.voxel, s.layer)
        self._pixels: dict[Camera, np.ndarray] = {}

    def step(self, foregrounds: ForegroundSet) -> Volume:
        """The volume at one moment."""
        s, grid = self.settings.volume, self.grid
        nx, ny, nz = grid.counts
        hits, missed, known = np.zeros((3, ny, nx, nz), np.uint8)
        for view in foregrounds.views:
            if view is not None and view.reliability > 0.5:
                labels = np.append(view.mask.ravel(), np.uint8(1))[self._table(view.camera)]
                miss = (labels == BACKGROUND) | (labels == SHADOW)
                hits += labels == FOREGROUND
                missed += miss
        known = hits + missed
        hull = (hits >= s.min_views) & (missed <= np.float32(s.tolerance) * known)
        side = 2 * round(s.torso_radius / s.voxel) + 1
        top = np.zeros((ny, nx), np.float32)
        for level in s.levels:
            layers = np.abs(grid.axis(2) - level) <= s.torso_height / 2
            filled = hull[..., layers].mean(axis=2, dtype=np.float32)
            top = np.maximum(top, cv2.blur(filled, (side, side), borderType=cv2.BORDER_CONSTANT))
        return Volume.from_dense(grid, top, hull)

    def _table(self, camera: Camera) -> np.ndarray:
        if camera not in self._pixels:
            points = np.stack(np.meshgrid(*map(self.grid.axis, range(3))), axis=-1)
            pixels = np.floor(np.nan_to_num(camera.project(points)) + 0.5).astype(np.int32)
            index = pixels[..., 1] * camera.size[0] + pixels[..., 0]
            self._pixels[camera] = np.where(camera.sees(points), index, -1)
        return self._pixels[camera]
