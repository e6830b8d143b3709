"""One camera's picture of the room: the fixed part drawn once, the rest for each moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from . import raycast
from .body import Bodies
from .camera import Camera
from .furniture import Box, corners
from .lighting import FloorShadows

_NEAR = 0.15  # what is closer to the image plane cannot be projected
_FAR = 1000.0


@dataclass(frozen=True, eq=False)
class Moment:
    """Everything that changes, at one time."""

    bodies: Bodies
    materials: np.ndarray
    boxes: list[Box]
    lamps: np.ndarray
    shadows: np.ndarray


class View:
    """Draws moments as one camera sees them, before its sensor has a say.

    `tint` is the camera's white balance, as factors on blue, green and red.
    """

    def __init__(
        self,
        camera: Camera,
        room: Sequence[Box],
        floor: FloorShadows,
        gloss: float,
        tint: np.ndarray,
    ) -> None:
        self._camera, self._room, self._floor, self._gloss = camera, room, floor, gloss
        self._centre, self._rays, self._grain = camera.centre, camera.rays(), _grain()
        self._tint, self._lamps = tint, np.empty(0)

    def draw(self, moment: Moment) -> tuple[np.ndarray, np.ndarray]:
        """The BGR image, and each pixel's distance, which is valid until the next call."""
        if not np.array_equal(moment.lamps, self._lamps):
            self._draw_room(moment.lamps)
        image, depth = self._room_image.copy(), self._depth
        raycast.shade_floor(image.ravel(), self._cells.ravel(), moment.shadows)
        if self._gloss:
            self._reflect(image, moment)
        np.copyto(depth, self._room_depth)
        self._draw_boxes(image, depth, moment.boxes)
        self._draw_people(image, depth, moment, moment.bodies.ends)
        return image, depth

    def draw_with_mask(self, moment: Moment) -> tuple[np.ndarray, np.ndarray]:
        """The image, and where a person is the nearest thing."""
        image, depth = self.draw(moment)
        without_people = self._room_depth.copy()
        self._draw_boxes(np.empty_like(image), without_people, moment.boxes)
        return image, depth < without_people

    def _draw_room(self, lamps: np.ndarray) -> None:
        self._lamps = lamps
        image = np.zeros(self._rays.shape, np.uint8)
        self._room_depth = np.full(image.shape[:2], _FAR, np.float32)
        self._depth = np.empty_like(self._room_depth)
        self._draw_boxes(image, self._room_depth, self._room)
        self._room_image = cv2.GaussianBlur(image, (3, 3), 0.6)
        points = self._rays * self._room_depth[..., None] + self._centre.astype(np.float32)
        self._cells = self._floor.cells(points)
        if self._gloss:
            self._mirror_depth = np.where(self._cells > 0, _FAR, 0).astype(np.float32)

    def _reflect(self, image: np.ndarray, moment: Moment) -> None:
        mirrored = image.copy()
        np.copyto(self._depth, self._mirror_depth)
        self._draw_people(mirrored, self._depth, moment, moment.bodies.ends * (1, 1, -1))
        cv2.addWeighted(image, 1 - self._gloss, mirrored, self._gloss, 0, dst=image)

    def _draw_boxes(self, image: np.ndarray, depth: np.ndarray, boxes: Sequence[Box]) -> None:
        if not boxes:
            return
        points = np.array([corners(box) for box in boxes])
        looks = [
            (*np.divide(box.size, 2), *(self._tint * box.colour), box.yaw, box.tile)
            for box in boxes
        ]
        rows = np.column_stack([points.mean(axis=1) - self._centre, looks])
        bulge = 0.06 * np.array([max(box.size) for box in boxes])  # the lens bends long edges
        windows = self._windows(points, bulge[:, None])
        in_front = self._camera.depth(points) > _NEAR
        windows[in_front.any(axis=1) & ~in_front.all(axis=1)] = (0, 0, *self._camera.size)
        raycast.draw_boxes(
            image, depth, self._rays, rows, windows, self._local_lamps(), self._grain
        )

    def _draw_people(
        self, image: np.ndarray, depth: np.ndarray, moment: Moment, ends: np.ndarray
    ) -> None:
        ends, radii = ends.reshape(-1, 2, 3), moment.bodies.radii.reshape(-1, 2)
        local = (ends - self._centre).reshape(-1, 6)
        materials = moment.materials.reshape(-1, 8) * (*self._tint, *self._tint, 1, 1)
        rows = np.hstack([local, radii, moment.bodies.fronts.reshape(-1, 3), materials])
        order = np.argsort(-np.linalg.norm(local, axis=1))
        raycast.draw_capsules(
            image,
            depth,
            self._rays,
            rows[order],
            self._windows(ends, radii)[order],
            self._local_lamps(),
            self._grain,
            1.3 / self._camera.matrix[0, 0],
        )

    def _windows(self, points: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """The pixel rectangle round each group of spheres; empty if one is behind the camera."""
        camera = self._camera
        depth = camera.depth(points)
        distance = np.linalg.norm(points - self._centre, axis=-1)
        reach = (camera.matrix[0, 0] * radii * distance / np.maximum(depth, _NEAR) ** 2 + 2)[
            ..., None
        ]
        pixels = camera.project(points)
        windows = np.hstack([(pixels - reach).min(axis=1), (pixels + reach).max(axis=1) + 1])
        windows[(depth <= _NEAR).any(axis=1)] = 0
        return windows.clip(0, camera.size * 2).astype(np.int64)

    def _local_lamps(self) -> np.ndarray:
        return self._lamps - (*self._centre, 0)


def _grain() -> np.ndarray:
    """Smooth noise of unit variance that tiles."""
    white = np.random.default_rng(0).normal(size=(raycast.GRAIN_SIZE,) * 2)
    smooth = cv2.GaussianBlur(np.pad(white, 8, mode="wrap"), (0, 0), 2)[8:-8, 8:-8]
    return smooth / smooth.std()
