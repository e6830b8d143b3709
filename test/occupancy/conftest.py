"""Small rigs and random masks for the tests of the volume."""

import shutil
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from occupancy.emulator import Emulator

from r2t2_ros.data import BACKGROUND, FOREGROUND, SHADOW, UNKNOWN, Foreground, Observations
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.region import Region
from r2t2_ros.occupancy.stage import Occupancy
from r2t2_ros.scene import Scene, SceneCamera

LENSES = {
    "radtan": [-0.3, 0.08, 0.001, -0.002],
    "equidistant": [0.02, -0.01, 0.0, 0.0],
    "tsai": [0.1],
    "rational": [0.1, 0.0, 0.0, 0.0, 0.0, 0.3, 0.0, 0.0],
}


class Rig:
    """Builders for a floor of 3.3 m by 2.7 m."""

    @staticmethod
    def camera(position, target=(1.6, 1.3, 0.9), size=(160, 120), model="radtan"):
        forward = np.subtract(target, position) / np.linalg.norm(np.subtract(target, position))
        right = np.cross(forward, (0, 0, 1)) / np.hypot(*forward[:2])
        rotation = np.array([right, np.cross(forward, right), forward])
        focal = 0.8 * size[0]
        matrix = [[focal, 0, size[0] / 2], [0, focal, size[1] / 2], [0, 0, 1]]
        return Camera(matrix, rotation, -rotation @ position, size, model, LENSES[model])

    @classmethod
    def cameras(cls, count, rng):
        """Of every lens model and of odd sizes; some of them stand inside the grid."""
        angles, radii = rng.uniform(0, 2 * np.pi, count), rng.uniform(1, 5, count)
        return [
            cls.camera(
                (1.6 + radius * np.cos(angle), 1.3 + radius * np.sin(angle), rng.uniform(1, 3)),
                size=(rng.integers(90, 170), rng.integers(70, 130)),
                model=list(LENSES)[index % len(LENSES)],
            )
            for index, (angle, radius) in enumerate(zip(angles, radii, strict=True))
        ]

    @staticmethod
    def silhouettes(camera, people):
        mask = np.zeros(camera.size[::-1], np.uint8)
        box = np.stack(np.meshgrid([-0.2, 0.2], [-0.15, 0.15], [0, 0.9, 1.8]), -1).reshape(-1, 3)
        for x, y in people:
            pixels = camera.project(box + np.array([x, y, 0]))
            pixels = np.rint(pixels[np.isfinite(pixels).all(axis=1)]).astype(np.int32)
            if len(pixels):
                cv2.fillConvexPoly(mask, cv2.convexHull(pixels), FOREGROUND)
        return mask

    @classmethod
    def messy_views(cls, cameras, rng):
        """People, with patches and specks of every label, doubtful views and missing ones."""
        people, views = rng.uniform((0, 0), (3.3, 2.7), (3, 2)), []
        labels = (BACKGROUND, SHADOW, UNKNOWN, FOREGROUND)
        for camera in cameras:
            mask = cls.silhouettes(camera, people)
            for label in labels:
                centre = rng.integers(0, camera.size).tolist()
                cv2.circle(mask, centre, int(rng.integers(3, 30)), label, -1)
                mask[rng.random(mask.shape) < 0.001] = label
            view = Foreground(0.0, *camera.parts, mask, None, rng.choice([1, 1, 1, 1, 0.6, 0.1, 0]))
            views.append(view if rng.random() > 0.1 else None)
        return Observations(0, 0.0, tuple(views))

    @staticmethod
    def scene(backend="cpu", cameras=4, area=((0, 3.3), (0, 2.7)), threads=1, **volume):
        settings = {f"volume.{key}": value for key, value in {"margin": 0, **volume}.items()}
        settings |= {"run.backend": backend, "run.threads": threads}
        entries = tuple(SceneCamera(f"c{index}") for index in range(cameras))
        return Scene(Path("room.yaml"), entries, Region.box(*area), overrides=settings)

    @classmethod
    def stage(cls, *arguments, **settings):
        return Occupancy(cls.scene(*arguments, **settings))

    @staticmethod
    def assert_same(volume, expected):
        for name in ("columns", "bits", "top"):
            np.testing.assert_array_equal(
                getattr(volume, name), getattr(expected, name), strict=True
            )


@pytest.fixture(scope="session")
def rig():
    return Rig


@pytest.fixture(scope="session")
def emulator(tmp_path_factory):
    if not shutil.which("g++"):
        pytest.skip("the CUDA kernels need g++ to run on the CPU")
    return Emulator(tmp_path_factory.mktemp("kernels"))


@pytest.fixture
def emulated_cupy(emulator, monkeypatch):
    for name in ("cupy", "cupyx"):
        monkeypatch.setitem(sys.modules, name, emulator)
    return emulator


@pytest.fixture
def real_cupy():
    cupy = pytest.importorskip("cupy", reason="no CuPy, so nothing runs on a GPU")
    try:
        cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        pytest.skip(f"no GPU: {error}")
    return cupy
