"""A camera of Intel SceneScape: from a scene's export, its REST API or a scene's config.json.

Its poses take the camera's optical frame to the world, in metres with z up.
"""

from dataclasses import replace
from typing import Any

import cv2
import numpy as np

from ....geometry.camera import UNKNOWN_SIZE
from .entry import Entry, euler_matrix, image_size, number, numbers, pinhole, quaternion_matrix

_DISTORTION = "k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 taux tauy".split()  # noqa: SIM905
_POINTS = "3d-2d point correspondence"


def is_scenescape(keys: dict[str, Any]) -> bool:
    """Whether these keys, spelled as `plain` does, are those of one of its cameras."""
    marked = {"transformtype", "camerapoints", "uid"} & keys.keys()
    posed = {"translation", "rotation", "scale"} <= keys.keys()
    return bool({"intrinsics", "fov"} & keys.keys()) and bool(marked or posed)


def read_scenescape(keys: dict[str, Any]) -> Entry:
    """The camera with these keys."""
    sides = keys.get("resolution") or (keys.get("width") or 0, keys.get("height") or 0)
    size, distortion = image_size(sides, "resolution"), keys.get("distortion") or []
    if isinstance(distortion, dict):
        distortion = [distortion.get(key) or 0 for key in _DISTORTION]
    matrix = _matrix(keys.get("intrinsics") or {"fov": keys.get("fov")}, size)
    coefficients = np.trim_zeros(numbers(distortion, "distortion"), "b")
    lens = Entry(size=size, matrix=matrix, distortion=tuple(coefficients))
    kind, values = keys.get("transformtype"), numbers(keys.get("transforms") or [], "transforms")
    # A camera that has no pose yet is exported at the origin.
    if numbers(keys.get("translation") or [], "translation").any():
        return _placed(
            lens, keys["translation"], keys.get("rotation") or [], keys.get("scale") or 1
        )
    if keys.get("camerapoints"):
        pixels = numbers(keys["camerapoints"], "camera points")
        return _from_points(lens, pixels, numbers(keys.get("mappoints") or [], "map points"))
    if not len(values):
        return lens
    if kind == _POINTS:
        split = len(values) // 5 * 2 if len(values) % 5 == 0 else len(values) // 2
        return _from_points(lens, values[:split], values[split:])
    if kind == "matrix":
        pose = numbers(values, "transforms", 12, 16).reshape(-1, 4)
        return _posed(lens, pose[:3, :3], pose[:3, 3])
    if kind not in ("euler", "quaternion"):
        raise ValueError(f"SceneScape's transform_type {kind!r:.40} is not supported.")
    values = numbers(values, "transforms", 9 + (kind == "quaternion"))
    return _placed(lens, values[:3], values[3:-3], values[-3:])


def _matrix(given: Any, size: tuple[int, int]) -> np.ndarray:
    """From a matrix, from fx, fy, cx and cy, or from the diagonal or both fields of view."""
    if isinstance(given, dict):
        forms = (("fx", "fy", "cx", "cy"), ("hfov", "vfov"), ("fov",))
        form = next((form for form in forms if given.keys() >= set(form)), forms[0])
        given = [number(given.get(key, []), f"intrinsics: {key}") for key in form]
    values = numbers(given, "intrinsics", 1, 2, 4, 9)
    if len(values) > 2:
        return pinhole(*values) if len(values) == 4 else values.reshape(3, 3)
    if size == UNKNOWN_SIZE or not (np.abs(values - 90) < 90).all():
        raise ValueError("a field of view must be in degrees, and needs the `resolution`.")
    middle = np.array(size) / 2
    reach = middle if len(values) == 2 else np.full(2, np.hypot(*middle))
    return pinhole(*reach / np.tan(np.radians(values) / 2), *middle)


def _placed(lens: Entry, place: Any, turn: Any, scale: Any) -> Entry:
    """`turn` is a quaternion x, y, z, w, or degrees about the moving x, then y, then z."""
    if not np.allclose(numbers(scale, "scale"), 1, atol=1e-3):
        raise ValueError("a SceneScape camera's `scale` must be 1. Calibrate it again.")
    angles = numbers(turn, "rotation", 3, 4)
    if len(angles) == 4:
        axes = quaternion_matrix(*np.roll(angles, 1))
    else:
        axes = euler_matrix(*-np.radians(angles)).T
    return _posed(lens, axes, numbers(place, "translation", 3))


def _posed(lens: Entry, axes: np.ndarray, place: np.ndarray) -> Entry:
    return replace(lens, rotation=axes.T, translation=-axes.T @ place)


def _from_points(lens: Entry, pixels: np.ndarray, places: np.ndarray) -> Entry:
    count = len(pixels) // 2
    if count < 4 or len(pixels) % 2 or len(places) not in (2 * count, 3 * count):
        raise ValueError("it needs four or more camera points, and as many map points.")
    places = np.pad(places.reshape(count, -1), ((0, 0), (0, 3 - len(places) // count)))
    distortion = np.pad(np.array(lens.distortion, float), (0, len(_DISTORTION)))[: len(_DISTORTION)]
    assert lens.matrix is not None
    given = places, pixels.reshape(count, 2), lens.matrix, distortion
    try:
        _, turn, shift = cv2.solvePnP(*given, flags=cv2.SOLVEPNP_SQPNP)
        turn, shift = cv2.solvePnPRefineLM(*given, turn, shift)
    except cv2.error:
        raise ValueError("its points give no pose. Choose some that are not in a line.") from None
    return replace(lens, rotation=cv2.Rodrigues(turn)[0], translation=shift.ravel())
