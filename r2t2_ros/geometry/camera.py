"""A calibrated camera."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from . import lens
from .lens import Lens
from .occluders import NO_OCCLUDERS, is_hidden

UNKNOWN_SIZE = (0, 0)


@dataclass(frozen=True, eq=False)
class Pose:
    """A camera's extrinsics: a world point X lies at `rotation @ X + translation` in it."""

    rotation: np.ndarray
    translation: np.ndarray

    @lru_cache(maxsize=1024)  # noqa: B019 (the same object each time keeps the stages' tables warm)
    def of(self, lens: Lens) -> "Camera":
        """A lens at this pose."""
        return Camera(
            lens.matrix, self.rotation, self.translation, lens.size, lens.model, lens.distortion
        )


@dataclass(frozen=True, eq=False)
class Camera:
    """A pinhole with lens distortion, in OpenCV's conventions.

    A world point X lies at `rotation @ X + translation` in the camera, which looks along +z with
    x to the right and y down. Whole pixel coordinates are the centres of pixels.
    Raises ValueError for numbers that describe no camera.
    """

    matrix: np.ndarray
    rotation: np.ndarray
    translation: np.ndarray
    size: tuple[int, int] = UNKNOWN_SIZE  #: Width and height. Some calibration files omit them.
    model: str = "radtan"
    distortion: np.ndarray = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        shapes = {"matrix": (3, 3), "rotation": (3, 3), "translation": (3,), "distortion": (-1,)}
        for name, shape in shapes.items():
            values = np.array(getattr(self, name), float)
            if shape != (-1,) and values.size != np.prod(shape):
                raise ValueError(f"{name} needs {np.prod(shape)} numbers, not {values.size}")
            if not np.isfinite(values).all():
                raise ValueError(f"{name} holds a number that is not finite")
            object.__setattr__(self, name, values.reshape(shape))
        object.__setattr__(self, "size", (int(self.size[0]), int(self.size[1])))
        if min(self.size) <= 0 and self.size != UNKNOWN_SIZE:
            raise ValueError(f"size must be a width and a height above 0, not {list(self.size)}")
        if self.model not in lens.MODELS:
            raise ValueError(f"model '{self.model}' is not one of {', '.join(lens.MODELS)}")
        if len(self.distortion) not in lens.MODELS[self.model]:
            counts = " or ".join(map(str, lens.MODELS[self.model]))
            raise ValueError(
                f"model '{self.model}' takes {counts} distortion coefficients, "
                f"not {len(self.distortion)}"
            )
        if min(self.matrix[0, 0], self.matrix[1, 1]) <= 0 or (self.matrix[2] != (0, 0, 1)).any():
            raise ValueError("matrix must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]] with fx, fy > 0")
        squared = self.rotation @ self.rotation.T
        if np.abs(squared - np.eye(3)).max() > 1e-2 or np.linalg.det(self.rotation) < 0:
            raise ValueError("rotation is not a rotation matrix")

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Camera) and np.array_equal(self.packed, other.packed)
        )

    def __hash__(self) -> int:
        return hash((self.packed + 0.0).tobytes())  # The sum turns -0.0 into its equal, 0.0.

    @cached_property
    def packed(self) -> np.ndarray:
        """This camera as `lens.project_point` takes it."""
        return lens.pack(
            self.matrix, self.model, self.distortion, self.rotation, self.translation, self.size
        )

    @cached_property
    def _profile(self) -> tuple[np.ndarray, np.ndarray]:
        return lens.radial_profile(self.packed)

    @cached_property
    def parts(self) -> tuple[Lens, Pose]:
        """The lens and the pose."""
        intrinsics = Lens(self.matrix, self.size, self.model, self.distortion)
        return intrinsics, Pose(self.rotation, self.translation)

    @property
    def centre(self) -> np.ndarray:
        """Where the camera is in the world."""
        return -self.rotation.T @ self.translation

    def project(self, points: ArrayLike) -> np.ndarray:
        """Pixels (..., 2) of world points (..., 3); NaN behind the camera or far out of view."""
        world = np.ascontiguousarray(points, float)
        pixels = lens.project_points(self.packed, world.reshape(-1, 3))
        return pixels.reshape(*world.shape[:-1], 2)

    def sees(self, points: ArrayLike, occluders: np.ndarray = NO_OCCLUDERS) -> np.ndarray:
        """Whether each world point falls inside the picture, and behind none of the occluders."""
        pixels = self.project(points) + 0.5
        seen = np.asarray(((pixels >= 0) & (pixels < self.size)).all(axis=-1))
        if len(occluders):
            seen[seen] = ~is_hidden(occluders, self.centre, np.asarray(points, float)[seen])
        return seen

    def undistort(self, pixels: np.ndarray) -> np.ndarray:
        """The x/z and y/z, in the camera's own frame, of what some pixels (n, 2) show."""
        return lens.undistort(self.packed, self._profile, np.ascontiguousarray(pixels, float))

    def rays(self, pixels: ArrayLike) -> np.ndarray:
        """Unit directions (..., 3) in the world, from `centre` through pixels (..., 2)."""
        given = np.asarray(pixels, float)
        ideal = self.undistort(given.reshape(-1, 2))
        rays = np.column_stack([ideal, np.ones(len(ideal))]) @ self.rotation
        return (rays / np.linalg.norm(rays, axis=1, keepdims=True)).reshape(*given.shape[:-1], 3)

    def resized(self, size: tuple[int, int]) -> "Camera":
        """The same camera for pictures scaled to `size`. An unknown size is taken to be `size`."""
        if size == self.size:
            return self
        if self.size == UNKNOWN_SIZE:
            return replace(self, size=size)
        sx, sy = np.divide(size, self.size)
        scale = np.array([[sx, 0, (sx - 1) / 2], [0, sy, (sy - 1) / 2], [0, 0, 1]])
        return replace(self, matrix=scale @ self.matrix, size=size)

    def cropped(self, rows: slice, columns: slice) -> "Camera":
        """The same camera for a window of its pictures."""
        left, right, _ = columns.indices(self.size[0])
        top, bottom, _ = rows.indices(self.size[1])
        shift = np.array([[1, 0, -left], [0, 1, -top], [0, 0, 1]])
        return replace(self, matrix=shift @ self.matrix, size=(right - left, bottom - top))

    def placed(self, pose: np.ndarray) -> "Camera":
        """This lens, with its optical frame at a 4×4 pose in the world."""
        return replace(self, rotation=pose[:3, :3].T, translation=-pose[:3, :3].T @ pose[:3, 3])

    @property
    def pose(self) -> np.ndarray:
        """The 4×4 matrix that takes points in the optical frame to the world."""
        return np.vstack([np.column_stack([self.rotation.T, self.centre]), (0, 0, 0, 1)])

    def in_world(self, turn: np.ndarray, scale: float = 1.0) -> "Camera":
        """The same camera in a world where the old point X is at `scale * turn @ X`.

        `turn` may mirror. In a left-handed world a rotation can give the right pixels only with
        negative depths, so their sign changes too.
        """
        sign = np.sign(np.linalg.det(turn))
        rotation, translation = self.rotation @ turn.T, self.translation * scale
        return replace(self, rotation=sign * rotation, translation=sign * translation)
