"""All cameras' projections and masks, side by side in the few arrays that the kernels take."""

from collections.abc import Sequence

import numpy as np

from ..data import UNKNOWN, Foreground
from ..geometry.camera import Camera
from ..geometry.grid import VoxelGrid
from .boxes import CELL, family_boxes, family_shapes
from .projection import block_shape, project_corners


class Tables:
    """Follows the cameras as they appear and change. A missing view keeps its old entries."""

    def __init__(self, grid: VoxelGrid) -> None:
        self._grid = grid
        shapes = family_shapes(grid)
        sizes = shapes.prod(axis=1)
        #: int32 [level, (ny, nx, nz, index of its first family)].
        self.levels = np.column_stack([shapes, np.cumsum(sizes) - sizes]).astype(np.int32)
        #: int32 (n, 3): the y, x and z of the topmost families.
        self.roots = np.argwhere(np.ones(shapes[-1])).astype(np.int32, order="C")
        self._families = int(sizes.sum())
        self._allocate(0)

    def follow(self, views: Sequence[Foreground | None]) -> bool:
        """Project the grid into each camera that is new. Returns whether anything changed."""
        changed = len(views) != len(self._cameras)
        if changed:
            self._allocate(len(views))
        for index, view in enumerate(views):
            if view is not None and view.camera != self._cameras[index]:
                corners = project_corners(self._grid, view.camera)
                self.corners[index] = corners
                self.boxes[index] = family_boxes(corners, view.camera.size)
                self._cameras[index], changed = view.camera, True
        return changed

    def blank_masks(self) -> np.ndarray:
        """Room [camera, v, u] for the masks, in whole cells; a last row and column stay UNKNOWN."""
        sizes = [(0, 0), *(camera.size for camera in self._cameras if camera is not None)]
        width, height = (np.max(sizes, axis=0) // CELL + 1) * CELL
        return np.full((len(self._cameras), height, width), UNKNOWN, np.uint8)

    def _allocate(self, cameras: int) -> None:
        self._cameras: list[Camera | None] = [None] * cameras
        self.corners = np.zeros((cameras, *(block_shape(self._grid) + 1), 2), np.int32)
        self.boxes = np.zeros((cameras, self._families, 8), np.uint64)


def lay_out(views: Sequence[Foreground | None], masks: np.ndarray) -> None:
    """Copy the views' masks into the room that `Tables.blank_masks` made."""
    for view, room in zip(views, masks, strict=True):
        if view is not None:
            room[: view.mask.shape[0], : view.mask.shape[1]] = view.mask
