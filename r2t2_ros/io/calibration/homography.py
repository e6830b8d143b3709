"""A camera from its floor's homography and its vertical vanishing point, and back.

With H from the floor to the picture, and v the vanishing point at the right scale, the plane at
height z has the homography H + [0 | z v]. All these planes together are the camera [h1 h2 v h3].
"""

from typing import Any

import numpy as np
from scipy.linalg import rq

from ...geometry.camera import UNKNOWN_SIZE, Camera
from .formats.entry import image_size, number, numbers

HOMOGRAPHY_KEYS = ("homography", "vanishing_point", "size", "height")
_MOST_STRETCH = 0.3  # how far from square and unskewed a real camera's pixels can come out
_SINGULAR = 1e-13
_ADVICE = (
    "It must take floor points (x, y, 1) to pixels; invert one that goes the other way. "
    "For a camera that looks straight down, add its `height`."
)


def camera_from_homography(given: dict[str, Any]) -> Camera:
    """The camera that the HOMOGRAPHY_KEYS describe. Raises ValueError if there is none.

    `height`, the camera's own, sets the vertical scale; without it pixels are taken as square.
    Without `vanishing_point` the optical axis is taken to pass through the middle of `size`.
    """
    floor = numbers(given["homography"], "homography", 9).reshape(3, 3)
    lengths = np.linalg.norm(floor, axis=0)
    if not lengths.all() or abs(np.linalg.det(floor / lengths)) < _SINGULAR:
        raise ValueError("its homography is singular. Fit it to four points, no three in a line.")
    floor = floor / lengths[0]
    size = image_size(given.get("size", UNKNOWN_SIZE), "size")
    if "vanishing_point" in given:
        vertical = np.append(numbers(given["vanishing_point"], "vanishing_point", 2, 3), 1.0)[:3]
    elif size != UNKNOWN_SIZE:
        vertical = _centred_vertical(floor, size)
    else:
        raise ValueError("a homography needs a `vanishing_point`, or else the pictures' `size`.")
    drop = np.linalg.solve(floor, vertical)[2]
    if not drop:
        raise ValueError("its vanishing point is on the horizon. Give that of vertical lines.")
    if "height" in given:
        height = number(given["height"], "height")
        if height <= 0:
            raise ValueError("`height` must be above 0. Give the camera's, above the floor.")
        return _camera(floor, vertical / (drop * height), size)
    return _camera(floor, vertical * _square_scale(floor, vertical), size)


def homography_of(camera: Camera) -> dict[str, Any]:
    """A camera under the HOMOGRAPHY_KEYS. Its lens distortion is lost."""
    projection = camera.matrix @ np.column_stack([camera.rotation, camera.translation])
    vertical = projection[:, 2]
    finite = abs(vertical[2]) > 1e-6
    return {
        "homography": projection[:, [0, 1, 3]].round(8),
        "vanishing_point": (vertical[:2] / vertical[2] if finite else vertical).round(4),
        "height": round(abs(float(camera.centre[2])), 5),
        **({} if camera.size == UNKNOWN_SIZE else {"size": list(camera.size)}),
    }


def _square_scale(floor: np.ndarray, vertical: np.ndarray) -> float:
    """The scale of the vanishing point at which the camera's pixels are most nearly square."""

    def shape(columns: np.ndarray) -> np.ndarray:
        """How unequal and how skewed the focal lengths are, and their size; linear in scale²."""
        dual = columns @ columns.T
        (xx, xy), (_, yy) = dual[:2, :2] * dual[2, 2] - np.outer(dual[:2, 2], dual[:2, 2])
        return np.array([xx - yy, 2 * xy, xx + yy])

    unit = np.linalg.norm(floor[:, 0]) / np.linalg.norm(vertical)
    flat = shape(floor[:, :2])
    slope = shape(np.column_stack([floor[:, :2], unit * vertical])) - flat
    (a, s), (b, t) = (flat[:2], flat[2]), (slope[:2], slope[2])
    above, below = t * a @ a - s * a @ b, s * b @ b - t * a @ b
    if not above * below > 0:
        raise ValueError(f"no camera has this homography and vanishing point. {_ADVICE}")
    return float(unit * np.sqrt(above / below))


def _centred_vertical(floor: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """The vanishing point for the focal length that makes the floor's axes square."""
    middle = (np.array(size) - 1) / 2
    x, y = (floor[:, :2] - np.outer([*middle, 0], floor[2, :2])).T
    across = np.array([2 * x[:2] @ y[:2], x[:2] @ x[:2] - y[:2] @ y[:2]])
    along = np.array([2 * x[2] * y[2], x[2] ** 2 - y[2] ** 2])
    if not across @ along < 0:
        raise ValueError(f"no camera has this homography. {_ADVICE} Add its `vanishing_point`.")
    focal = np.sqrt(-(across @ along) / (along @ along))
    up = np.cross(x / (focal, focal, 1), y / (focal, focal, 1))
    return np.array([*(focal * up[:2] + middle * up[2]), up[2]])


def _camera(floor: np.ndarray, vertical: np.ndarray, size: tuple[int, int]) -> Camera:
    """Of the two mirror images that fit, the one with the floor in its picture's lower part."""
    matrix, _ = rq(np.column_stack([floor[:, :2], vertical]))
    matrix = matrix * np.sign(np.diag(matrix))
    (fx, skew, _), (_, fy, _), (_, _, scale) = matrix
    if not np.hypot(fx - fy, skew) <= _MOST_STRETCH * max(fx, fy):
        raise ValueError(f"its numbers fit no camera with nearly square pixels. {_ADVICE}")
    x, y, up, origin = np.linalg.solve(matrix, np.insert(floor, 2, vertical, axis=1)).T
    ahead = np.linalg.solve(np.column_stack([x, y, origin]), (0, 0.3, 1))[2] > 0
    if not ahead:
        x, y, origin = -x, -y, -origin
    up *= np.sign(np.cross(x, y) @ up)
    return Camera(np.triu(matrix / scale), np.column_stack([x, y, up]), origin, size)
