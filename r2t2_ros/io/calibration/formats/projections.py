"""3×4 matrices, whatever their keys: a whole camera, or a pose [R | t]."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .entry import Entry, numbers, plain

_TO_WORLD = re.compile(r"(c|cam|camera)(2|to)(w|world)|worldfromcam|^twc$")
_CENTRED_KEY = "projectionmatrix3x4"  # DeepStream's; with `_w2p` it counts from the corner.
_SHORTEST_FOCAL = 10  # pixels


def from_projection(projection: np.ndarray, key: str = "") -> Entry:
    """The camera of a 3×4 matrix of any scale and either sign."""
    if np.linalg.cond(projection[:, :3]) > 1e12:
        raise ValueError("the projection matrix is singular, so it is no perspective camera.")
    projection = projection / np.abs(projection[:, :3]).max()
    projection = projection * np.sign(np.linalg.det(projection[:, :3]))
    turn, upper = np.linalg.qr(np.linalg.inv(projection[:, :3]))
    signs = np.sign(np.diag(upper))
    inverse = signs[:, None] * upper
    matrix = np.triu(np.linalg.inv(inverse))
    matrix /= matrix[2, 2]
    return Entry(
        matrix=matrix,
        rotation=(turn * signs).T,
        translation=inverse @ projection[:, 3],
        centred=plain(key) == _CENTRED_KEY and np.abs(matrix[:2, 2]).max() < 0.1 * matrix[0, 0],
    )


def projections_in(group: dict[Any, Any]) -> dict[str, Entry]:
    """By key, the values that are the 3×4 matrix of a camera with roughly square pixels."""
    found = {}
    for key, values in three_by_four(group).items():
        with suppress(ValueError):
            entry = from_projection(values, key)
            assert entry.matrix is not None
            (fx, skew, _), (_, fy, _), _ = entry.matrix
            if _SHORTEST_FOCAL < min(fx, fy) > max(fx / 3, fy / 3, 5 * abs(skew)):
                found[key] = entry
    return found


def with_any_pose(lens: Entry, group: dict[Any, Any]) -> Entry:
    """A lens with the pose that the group's one 3×4 matrix gives, if there is such a one.

    A matrix without a rotation is passed over: it is that of rectified pictures, as in ROS.
    """
    assert lens.matrix is not None
    poses = []
    for key, values in three_by_four(group).items():
        with suppress(ValueError):
            pose = values if _is_rigid(values) else _without_lens(lens.matrix, values)
            if _is_rigid(pose) and not np.allclose(pose[:, :3], np.eye(3), atol=0.1):
                rotation, translation = pose[:, :3], pose[:, 3]
                inverse = rotation.T, -rotation.T @ translation
                poses.append(inverse if _TO_WORLD.search(plain(key)) else (rotation, translation))
    if not poses:
        return lens
    if not all(np.allclose(rotation, poses[0][0], atol=0.01) for rotation, _ in poses):
        return replace(lens, no_pose="it has several 3×4 matrices, and none is `extrinsics`")
    return replace(lens, rotation=poses[0][0], translation=poses[0][1])


def three_by_four(group: dict[Any, Any]) -> dict[str, np.ndarray]:
    """By key, the values that are three rows of four numbers, or twelve in one."""
    found = {}
    for key, value in group.items():
        rows = value.get("rows") if isinstance(value, dict) else None
        if (isinstance(value, list) and len(value) not in (3, 12)) or rows not in (None, 3, "3"):
            continue
        with suppress(ValueError):
            found[str(key)] = numbers(value, str(key), 12).reshape(3, 4)
    return found


def _without_lens(matrix: np.ndarray, projection: np.ndarray) -> np.ndarray:
    pose = np.linalg.solve(matrix, projection)
    return pose / (np.cbrt(np.linalg.det(pose[:, :3])) or 1)


def _is_rigid(pose: np.ndarray) -> bool:
    return np.allclose(pose[:, :3] @ pose[:, :3].T, np.eye(3), atol=0.01)
