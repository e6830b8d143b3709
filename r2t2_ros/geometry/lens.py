"""Lens models, and the compiled projection of a point through one.

Kernels take a camera as one flat array, made by `pack`.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..jit import inline, kernel

#: Each model, with the numbers of coefficients it accepts. The first three are in OpenCV's order.
#: Tsai's coefficient is kappa1 times the squared focal length, which makes it free of units.
MODELS = {"radtan": (0, 4, 5), "rational": (8, 12), "equidistant": (4,), "tsai": (1,)}

_EQUIDISTANT, _TSAI = 2, 3
_ROTATION, _TRANSLATION, _MATRIX, _MODEL, _LIMIT, _COEFFICIENTS = 0, 9, 12, 18, 19, 20
FOCAL, WIDTH, HEIGHT, CENTRE, PACKED_SIZE = _MATRIX, 32, 33, 34, 37
_NEAREST = 1e-3  # metres in front of the lens
_RADII = np.tan(np.linspace(0.0, math.radians(89.0), 1024))


@dataclass(frozen=True, eq=False)
class Lens:
    """A camera's intrinsics: all that stays the same when it moves."""

    matrix: np.ndarray
    size: tuple[int, int]
    model: str
    distortion: np.ndarray


def pack(
    matrix: np.ndarray,
    model: str,
    coefficients: np.ndarray,
    rotation: np.ndarray,
    translation: np.ndarray,
    size: tuple[int, int],
) -> np.ndarray:
    """Lay out a camera for the kernels."""
    packed = np.zeros(PACKED_SIZE)
    packed[:_MODEL] = np.concatenate([rotation.ravel(), translation, matrix[:2].ravel()])
    packed[_MODEL] = list(MODELS).index(model)
    packed[_COEFFICIENTS : _COEFFICIENTS + len(coefficients)] = coefficients
    packed[WIDTH], packed[HEIGHT] = size
    packed[CENTRE:] = -rotation.T @ translation
    packed[_LIMIT] = _radial_profile(packed)[0][-1] ** 2
    return packed


def _radial_profile(packed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Ideal and distorted radii, as far out as the lens model can be believed.

    A fitted polynomial turns round somewhere outside the picture, and would map points beyond
    that back into it. The profile ends there, or at three times the picture's half diagonal.
    """
    radial = packed.copy()
    radial[_COEFFICIENTS + 8 : WIDTH] = 0
    if packed[_MODEL] < _EQUIDISTANT:
        radial[_COEFFICIENTS + 2 : _COEFFICIENTS + 4] = 0
    bent = _distort_all(radial, np.column_stack([_RADII, np.zeros_like(_RADII)]))[:, 0]
    fx, _, cx, _, fy, cy = packed[_MATRIX:_MODEL]
    reach = math.hypot(max(cx, packed[WIDTH] - cx) / fx, max(cy, packed[HEIGHT] - cy) / fy)
    sound = (np.diff(bent) > 0) & (bent[:-1] < 3 * reach)
    end = len(bent) if sound.all() else max(int(np.argmin(sound)), 2)
    return _RADII[:end], bent[:end]


@inline
def _distort(camera: np.ndarray, x: float, y: float) -> tuple[float, float]:
    k = _COEFFICIENTS
    r2 = x * x + y * y
    if camera[_MODEL] == _TSAI:
        # The distorted radius d is the root of r = d (1 + kappa d²).
        s = math.sqrt(3 * abs(camera[k]) * r2)
        if s < 1e-6:
            return x, y
        if camera[k] > 0:
            root = (1.5 * s + math.sqrt(2.25 * s * s + 1)) ** (1 / 3)
            scale = (root - 1 / root) / s
        else:
            scale = 2 * math.sin(math.asin(min(1.5 * s, 1.0)) / 3) / s
        return x * scale, y * scale
    if camera[_MODEL] == _EQUIDISTANT:
        r = max(math.sqrt(r2), 1e-12)
        angle = math.atan(r)
        a = angle * angle
        bend = camera[k] + a * (camera[k + 1] + a * (camera[k + 2] + a * camera[k + 3]))
        scale = angle * (1 + a * bend) / r
        return x * scale, y * scale
    above = 1 + r2 * (camera[k] + r2 * (camera[k + 1] + r2 * camera[k + 4]))
    below = 1 + r2 * (camera[k + 5] + r2 * (camera[k + 6] + r2 * camera[k + 7]))
    scale, p1, p2 = above / below, camera[k + 2], camera[k + 3]
    dx = 2 * p1 * x * y + p2 * (r2 + 2 * x * x) + r2 * (camera[k + 8] + r2 * camera[k + 9])
    dy = 2 * p2 * x * y + p1 * (r2 + 2 * y * y) + r2 * (camera[k + 10] + r2 * camera[k + 11])
    return x * scale + dx, y * scale + dy


@kernel
def _distort_all(camera: np.ndarray, ideal: np.ndarray) -> np.ndarray:
    bent = np.empty_like(ideal)
    for i in range(len(ideal)):
        bent[i, 0], bent[i, 1] = _distort(camera, ideal[i, 0], ideal[i, 1])
    return bent


@kernel
def project_point(camera: np.ndarray, x: float, y: float, z: float) -> tuple[float, float, float]:
    """Pixel and depth of a world point. The pixel is NaN behind the lens or beyond its model."""
    r, t, m = _ROTATION, _TRANSLATION, _MATRIX
    depth = camera[r + 6] * x + camera[r + 7] * y + camera[r + 8] * z + camera[t + 2]
    if depth < _NEAREST:
        return math.nan, math.nan, depth
    a = (camera[r] * x + camera[r + 1] * y + camera[r + 2] * z + camera[t]) / depth
    b = (camera[r + 3] * x + camera[r + 4] * y + camera[r + 5] * z + camera[t + 1]) / depth
    if a * a + b * b > camera[_LIMIT]:
        return math.nan, math.nan, depth
    a, b = _distort(camera, a, b)
    u = camera[m] * a + camera[m + 1] * b + camera[m + 2]
    return u, camera[m + 4] * b + camera[m + 5], depth


@kernel
def project_points(camera: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Pixels (n, 2) of world points (n, 3)."""
    pixels = np.empty((len(points), 2))
    for i in range(len(points)):
        pixels[i, 0], pixels[i, 1], _ = project_point(
            camera, points[i, 0], points[i, 1], points[i, 2]
        )
    return pixels


def undistort(camera: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    """Ideal points (x/z, y/z) of pixels (n, 2): the inverse of the lens and the camera matrix."""
    fx, skew, cx, _, fy, cy = camera[_MATRIX:_MODEL]
    y = (pixels[:, 1] - cy) / fy
    bent = np.column_stack([(pixels[:, 0] - cx - skew * y) / fx, y])
    ideal_radii, bent_radii = _radial_profile(camera)

    def straighten(points: np.ndarray) -> np.ndarray:
        radius = np.maximum(np.linalg.norm(points, axis=1), 1e-12)
        return points * (np.interp(radius, bent_radii, ideal_radii) / radius)[:, None]

    aim = bent.copy()
    for _ in range(8):  # The table inverts the radial part; iteration removes what is left.
        aim += bent - _distort_all(camera, straighten(aim))
    return straighten(aim)
