"""The kernels of `labelling`: whose body a voxel is in, and whether the masks still need it."""

import math

import numpy as np

from ..geometry.body import LAYERS, PARTS, REACH, X, Y, clipped, hide_below, outline
from ..geometry.lens import CENTRE, FOCAL, project_point
from ..geometry.occluders import hidden_below
from ..jit import kernel, leaf
from ..volume import WORD

NO_ONE = -1


@kernel
def list_voxels(
    columns: np.ndarray,
    bits: np.ndarray,
    xs: np.ndarray,
    ys: np.ndarray,
    bodies: np.ndarray,
    radii: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """A volume's voxels (n, 3), and for each the nearest body that contains it, or NO_ONE.

    `xs` and `ys` are the grid's axes, and `radii` [body, layer] the bodies' shapes.
    """
    layers = radii.shape[1]
    voxels = np.empty((len(columns) * layers, 3), np.int32)
    owners = np.empty(len(voxels), np.int32)
    near, distances = np.empty(len(bodies), np.int32), np.empty(len(bodies))
    widest = np.array([row.max() for row in radii])
    count = 0
    for i in range(len(columns)):
        y, x = divmod(columns[i], len(xs))
        found = 0
        for body in range(len(bodies)):
            squared = (xs[x] - bodies[body, X]) ** 2 + (ys[y] - bodies[body, Y]) ** 2
            if squared < widest[body] ** 2:
                near[found], distances[found] = body, math.sqrt(squared)
                found += 1
        for z in range(layers):
            if bits[i, z // WORD] >> np.uint64(z % WORD) & np.uint64(1):
                owner, least = NO_ONE, np.inf
                for k in range(found):
                    if distances[k] < min(least, radii[near[k], z]):
                        owner, least = near[k], distances[k]
                voxels[count, 0], voxels[count, 1], voxels[count, 2] = x, y, z
                owners[count] = owner
                count += 1
    return voxels[:count], owners[:count]


@kernel
def sample_unowned(voxels: np.ndarray, owners: np.ndarray, step: int) -> np.ndarray:
    """The indices of no one's voxels in every `step`th column, at alternating layers."""
    found, count = np.empty(len(voxels), np.int64), 0
    for i in range(len(voxels)):
        if owners[i] == NO_ONE and voxels[i, 1] % step == 0 and voxels[i, 0] % step == 0:
            found[count] = i
            count += ((voxels[i, 0] + voxels[i, 1]) // step + voxels[i, 2]) & 1
    return found[:count]


@kernel
def unowned_above(voxels: np.ndarray, owners: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """The indices of no one's voxels above the cells that are set in `floor` [x, y]."""
    found, count = np.empty(len(voxels), np.int64), 0
    for i in range(len(voxels)):
        found[count] = i
        count += owners[i] == NO_ONE and floor[voxels[i, 0], voxels[i, 1]] != 0
    return found[:count]


@kernel
def erase_bodies(
    mask: np.ndarray, camera: np.ndarray, faces: np.ndarray, bodies: np.ndarray
) -> None:
    """Clear the pixels that these bodies, with their arms and strides, account for."""
    boxes = np.empty((LAYERS, PARTS, 4), np.int32)
    for body in bodies:
        if outline(camera, 1, body, boxes):
            hide_below(hidden_below(faces, camera[CENTRE:], body[X], body[Y]), body, boxes)
        for part in range(PARTS):
            left, top, right, bottom = clipped(boxes, REACH, part, mask.shape[1], mask.shape[0])
            mask[top:bottom, left:right] = 0


@kernel
def erase_points(
    mask: np.ndarray, camera: np.ndarray, faces: np.ndarray, points: np.ndarray, radius: float
) -> None:
    """Clear the pixels within `radius` metres of each point."""
    for i in range(len(points)):
        u, v, depth = project_point(camera, points[i, 0], points[i, 1], points[i, 2])
        if math.isfinite(u) and _is_open(camera, faces, points[i]):
            half = radius * camera[FOCAL] / depth
            left, right = max(round(u - half), 0), max(round(u + half) + 1, 0)
            mask[max(round(v - half), 0) : max(round(v + half) + 1, 0), left:right] = 0


@kernel
def count_hits(
    mask: np.ndarray,
    value: int,
    camera: np.ndarray,
    faces: np.ndarray,
    points: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Add one to the count of each point that falls on this value in the mask."""
    height, width = mask.shape
    for i in range(len(points)):
        u, v, _ = project_point(camera, points[i, 0], points[i, 1], points[i, 2])
        inside = 0 <= u + 0.5 < width and 0 <= v + 0.5 < height
        if inside and mask[int(v + 0.5), int(u + 0.5)] == value:
            counts[i] += _is_open(camera, faces, points[i])


@leaf
def _is_open(camera: np.ndarray, faces: np.ndarray, point: np.ndarray) -> bool:
    return point[2] >= hidden_below(faces, camera[CENTRE:], point[X], point[Y])
