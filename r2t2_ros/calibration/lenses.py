"""First guesses at a camera, and small changes to one."""

import math
from dataclasses import replace

import cv2
import numpy as np

from ..geometry.camera import Camera
from ..io.calibration.formats.entry import euler_matrix, pinhole

#: The parts of a change, as `changed` takes it.
TURN, SHIFT, FOCAL, BARREL, MIDDLE = slice(0, 3), slice(3, 6), 6, slice(7, 9), slice(9, 11)
CHANGES = 11
USUAL_FOCAL = 0.85  # of the picture's longer side


def guessed_lens(size: tuple[int, int], focal: float = USUAL_FOCAL) -> Camera:
    """A lens with square pixels, centred and free of distortion."""
    pixels = focal * max(size)
    matrix = pinhole(pixels, pixels, (size[0] - 1) / 2, (size[1] - 1) / 2)
    return Camera(matrix, np.eye(3), np.zeros(3), size, "radtan", np.zeros(5))


def hung(lens: Camera, height: float = 3.0, pitch: float = 0.45) -> Camera:
    """A lens above the origin that faces along y, and looks down by `pitch` radians."""
    rotation = euler_matrix(math.pi / 2 + pitch, 0.0, 0.0)
    return replace(lens, rotation=rotation, translation=-rotation[:, 2] * height)


def changed(camera: Camera, change: np.ndarray) -> Camera:
    """A camera turned in its own frame and shifted in the world, and with another lens.

    The focal length changes by a logarithm, and the principal point in focal lengths.
    """
    rotation = cv2.Rodrigues(change[TURN])[0] @ camera.rotation
    matrix, distortion = camera.matrix.copy(), camera.distortion.copy()
    matrix[:2, :2] *= math.exp(np.clip(change[FOCAL], -5, 5))
    matrix[:2, 2] += change[MIDDLE] * camera.matrix[0, 0]
    if change[BARREL].any():
        # The second term follows the first as in real lenses, which keeps the corners unfolded.
        k1, k2 = change[BARREL]
        follows = (distortion[0] + k1) ** 2 - distortion[0] ** 2
        distortion[:2] += k1, k2 + follows
    translation = -rotation @ (camera.centre + change[SHIFT])
    return Camera(matrix, rotation, translation, camera.size, camera.model, distortion)


def lens_spread() -> np.ndarray:
    """How far a real lens may be from a guessed one: one standard deviation of each change."""
    spread = np.zeros(CHANGES)
    spread[FOCAL], spread[BARREL], spread[MIDDLE] = 0.7, (0.2, 0.03), 0.01
    return spread


def moved(camera: Camera, yaw: float, shift: np.ndarray) -> Camera:
    """A camera carried along when the floor is turned about the origin and then shifted."""
    swung = camera.in_world(euler_matrix(0.0, 0.0, yaw))
    return replace(swung, translation=swung.translation - swung.rotation[:, :2] @ shift)


def angle_between(first: Camera, second: Camera) -> float:
    """Degrees by which two cameras' orientations differ."""
    return math.degrees(np.linalg.norm(cv2.Rodrigues(first.rotation @ second.rotation.T)[0]))
