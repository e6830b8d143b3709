"""A small stage of coloured cylinders, whose volume and views are made directly."""

from pathlib import Path

import cv2
import numpy as np
import pytest

from r2t2_ros.data import FOREGROUND, Foreground, Observations
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.grid import VoxelGrid
from r2t2_ros.geometry.region import Region
from r2t2_ros.methods.classic.tracker import ClassicTracker
from r2t2_ros.scene import Scene, SceneCamera, Zone
from r2t2_ros.volume import Volume

AREA = Region.box((0, 6), (0, 4))
GRID = VoxelGrid.over(AREA, 0.5, 2.8, 0.05, 0.1)
COLOURS = {"red": (30, 30, 200), "green": (40, 180, 60), "blue": (200, 80, 20)}
RADIUS = 0.19


def camera_at(x, y):
    centre = np.array([x, y, 3.0])
    ahead = (3, 2, 1) - centre
    right = np.cross(ahead, (0, 0, 1))
    rotation = np.array([v / np.linalg.norm(v) for v in (right, np.cross(ahead, right), ahead)])
    matrix = [[200, 0, 160], [0, 200, 120], [0, 0, 1]]
    return Camera(matrix, rotation, -rotation @ centre, (320, 240))


class Stage:
    """People are given as {colour: (x, y)}."""

    cameras = (camera_at(3, -4), camera_at(10, 2), camera_at(-3, 7))

    def volume(self, people, low=0.0, high=1.8):
        x, y = np.meshgrid(GRID.axis(0), GRID.axis(1))
        floor = np.zeros(x.shape, bool)
        for px, py in people.values():
            floor |= (x - px) ** 2 + (y - py) ** 2 < RADIUS**2
        layers = (GRID.axis(2) > low) & (GRID.axis(2) < high)
        top = cv2.blur(floor.astype(np.float32), (9, 9))
        return Volume.from_dense(GRID, top, floor[..., None] & layers)

    def foregrounds(self, people, time=0.0):
        views = []
        for camera in self.cameras:
            image = np.zeros((240, 320, 3), np.uint8)
            for name in sorted(people, key=lambda n: -np.hypot(*people[n] - camera.centre[:2])):
                ring = [
                    (RADIUS * np.cos(a), RADIUS * np.sin(a), z) for a in range(7) for z in (0, 1.8)
                ]
                pixels = camera.project(np.add(ring, (*people[name], 0))).astype(np.int32)
                cv2.fillConvexPoly(image, cv2.convexHull(pixels), COLOURS[name])
            mask = (image[..., 0] > 0) * np.uint8(FOREGROUND)
            views.append(Foreground(time, *camera.parts, mask, image))
        return Observations(round(time * 100), time, tuple(views))

    def play(self, script, times, zones=(), ghosts=None, **settings):
        """The tracks at each time. `script` gives the people then. Ghosts are in the hull alone."""
        entries = tuple(SceneCamera(f"c{i}", camera) for i, camera in enumerate(self.cameras))
        zones = tuple(Zone(kind, kind, Region.box(x, y)) for kind, x, y in zones)
        changes = {key.replace("__", "."): value for key, value in settings.items()}
        tracker = ClassicTracker(Scene(Path("stage"), entries, AREA, zones, overrides=changes))
        shown = (
            (self.foregrounds(script(t), t), self.volume(script(t) | (ghosts or {})))
            for t in map(float, times)
        )
        return [tracker.step(*both)[0].tracks for both in shown]


@pytest.fixture
def stage():
    return Stage()
