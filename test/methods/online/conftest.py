"""Puppets: two-coloured ellipsoids, drawn exactly, in front of cameras around a 6 m × 4 m floor."""

from pathlib import Path

import numpy as np
import pytest

from r2t2_ros.data import FOREGROUND, Foreground, Observations
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.region import Region
from r2t2_ros.methods import make_tracker
from r2t2_ros.occupancy.stage import Occupancy
from r2t2_ros.scene import Scene, SceneCamera
from r2t2_ros.tracking.stage import Tracking

SIZE, RADII = (200, 150), np.array([0.25, 0.25, 0.9])
CLOTHES = [((30, 30, 200), (90, 40, 20)), ((40, 180, 60), (200, 200, 200)), ((200, 80, 20),) * 2]


class Theatre:
    def __init__(self):
        corners = [(-1.5, -2, 3.5), (7.5, -1.5, 3.5), (7.5, 6, 3.5), (-2, 5.5, 3.5)]
        self.cameras = [self._aimed(np.array(corner)) for corner in corners]
        pixels = np.dstack(np.meshgrid(*map(np.arange, SIZE)))
        self._rays = {camera: camera.rays(pixels) for camera in self.cameras}

    @staticmethod
    def _aimed(eye):
        basis = np.linalg.qr(np.column_stack([(3, 2, 0.9) - eye, (0, 0, -1)]))
        ahead, down = (basis[0] * np.sign(np.diag(basis[1]))).T
        turn = np.array([np.cross(down, ahead), down, ahead])
        return Camera([[170, 0, 99.5], [0, 170, 74.5], [0, 0, 1]], turn, -turn @ eye, SIZE)

    def view(self, camera, places, time=0.0):
        """People at `places`; None is someone who is away."""
        image, nearest = np.zeros((*SIZE[::-1], 3), np.uint8), np.full(SIZE[::-1], np.inf)
        rays = self._rays[camera] / RADII
        for place, (shirt, trousers) in zip(places, CLOTHES, strict=False):
            if place is not None:
                eye = (camera.centre - (*place, RADII[2])) / RADII
                depth = -(rays @ eye) / (rays**2).sum(axis=2)
                closest = eye + depth[..., None] * rays
                hit = ((closest**2).sum(axis=2) < 1) & (depth < nearest)
                image[hit] = np.where(closest[hit, 2:] > 0, shirt, trousers)
                nearest[hit] = depth[hit]
        return Foreground(time, *camera.parts, np.isfinite(nearest) * np.uint8(FOREGROUND), image)

    def frame(self, places, time=0.0, cameras=4):
        views = tuple(self.view(camera, places, time) for camera in self.cameras[:cameras])
        return Observations(round(100 * time), time, views)

    def film(self, script, seconds, cameras=4, fps=10):
        return [self.frame(script(t), t, cameras) for t in np.arange(0, seconds, 1 / fps)]

    def scene(self, method, cameras=4, zones=(), settings=None):
        entries = tuple(SceneCamera(f"c{i}", c) for i, c in enumerate(self.cameras[:cameras]))
        scene = Scene(Path("puppets.yaml"), entries, Region.box((0, 6), (0, 4)), tuple(zones))
        return scene.with_settings({"run.method": method, "run.threads": 1, **(settings or {})})

    def track(self, method, film, **options):
        """The track sets that a method reports."""
        scene = self.scene(method, len(film[0].views), **options)
        tracking = Tracking(scene, make_tracker)
        occupancy = Occupancy(scene) if scene.method.needs_volume else None
        found = [s for f in film for s in tracking.step(f, occupancy and occupancy.step(f))]
        return found + tracking.finish()


@pytest.fixture(scope="session")
def theatre():
    return Theatre()
