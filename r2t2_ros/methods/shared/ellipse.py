"""A standing ellipsoid, as the ellipse that a camera sees of it.

An ellipse is six numbers in pixels: its centre, and the vectors from there to its side and its top.
"""

import math

import numpy as np

from ...geometry.lens import CENTRE, project_point
from ...jit import inline, kernel

SLIMNESS = 3.5  #: A person's ellipsoid is so many times as tall as it is wide.
_NEAREST = 1.2  # A camera within so many radii sees no ellipse.


def disc(columns: int, rows: int) -> np.ndarray:
    """Evenly spread points (n, 2) of the unit disc, as side and up, from the bottom upwards."""
    side, up = np.meshgrid(*((2 * np.arange(n) + 1) / n - 1 for n in (columns, rows)))
    side[::2] += 0.5 / columns  # Staggered rows see a thin limb more evenly.
    side[1::2] -= 0.5 / columns
    inside = side**2 + up**2 <= 1
    return np.column_stack([side[inside], up[inside]])


@kernel
def project_ellipsoid(camera: np.ndarray, x: float, y: float, height: float) -> np.ndarray:
    """The ellipse of a person who stands at x, y. It is NaN if the camera cannot show it."""
    tall = height / 2
    wide = tall / SLIMNESS
    # Where the ellipsoid is the unit sphere, its outline is a circle that faces the camera.
    ex, ey = (camera[CENTRE] - x) / wide, (camera[CENTRE + 1] - y) / wide
    ez = (camera[CENTRE + 2] - tall) / tall
    flat = math.sqrt(ex * ex + ey * ey)
    far = math.sqrt(flat * flat + ez * ez)
    if far < _NEAREST:
        return np.full(6, np.nan)
    ax, ay = (ex / flat, ey / flat) if flat > 1e-9 else (1.0, 0.0)
    rim = math.sqrt(1 - 1 / far**2)
    mx, my, mz = x + wide * ex / far**2, y + wide * ey / far**2, tall + tall * ez / far**2
    sx, sy = -ay * wide * rim, ax * wide * rim
    lean, uz = -ez / far * wide * rim, flat / far * tall * rim
    top_u, top_v, near = project_point(camera, mx + lean * ax, my + lean * ay, mz + uz)
    foot_u, foot_v, deep = project_point(camera, mx - lean * ax, my - lean * ay, mz - uz)
    right_u, right_v, _ = project_point(camera, mx + sx, my + sy, mz)
    left_u, left_v, _ = project_point(camera, mx - sx, my - sy, mz)
    if math.isnan(top_u + foot_u + right_u + left_u):
        return np.full(6, np.nan)
    half = (near + deep) / (4 * math.sqrt(near * deep))  # It is widest nearer than its middle.
    return np.array(
        (
            (top_u + foot_u) / 2,
            (top_v + foot_v) / 2,
            (right_u - left_u) * half,
            (right_v - left_v) * half,
            (top_u - foot_u) / 2,
            (top_v - foot_v) / 2,
        )
    )


@kernel
def project_ellipsoids(camera: np.ndarray, places: np.ndarray, height: float) -> np.ndarray:
    """The ellipses (n, 6) of people at places (n, 2)."""
    ellipses = np.empty((len(places), 6))
    for i in range(len(places)):
        for k, value in enumerate(project_ellipsoid(camera, places[i, 0], places[i, 1], height)):
            ellipses[i, k] = value
    return ellipses


@inline
def pixel_at(ellipse: np.ndarray, side: float, up: float) -> tuple[int, int]:
    """The pixel of a point of the unit disc."""
    u = ellipse[0] + side * ellipse[2] + up * ellipse[4]
    v = ellipse[1] + side * ellipse[3] + up * ellipse[5]
    return math.floor(u + 0.5), math.floor(v + 0.5)


@inline
def disc_point(ellipse: np.ndarray, u: float, v: float) -> tuple[float, float]:
    """The inverse of `pixel_at`."""
    du, dv = u - ellipse[0], v - ellipse[1]
    scale = 1 / (ellipse[2] * ellipse[5] - ellipse[3] * ellipse[4])
    return (du * ellipse[5] - dv * ellipse[4]) * scale, (dv * ellipse[2] - du * ellipse[3]) * scale


@inline
def covers(ellipse: np.ndarray, u: float, v: float) -> bool:
    """Whether the person may show at a pixel. Shoulders and strides reach beyond the ellipse."""
    side, up = disc_point(ellipse, u, v)
    side, up = side * side / 1.2, up * up / 1.15
    return side * side + up * up <= 1
