"""Poses over time."""

from bisect import bisect_left
from collections.abc import Sequence

import cv2
import numpy as np

#: Seconds: the longest gap between two poses that is bridged, and how far the ends are continued.
LONGEST_GAP, LONGEST_LEAD = 1.0, 0.2

Numbers = tuple[float, ...]  #: A pose as TUM and TF have it: x, y, z, and a quaternion x, y, z, w.


def pose_matrix(numbers: Numbers) -> np.ndarray:
    """The pose as a 4×4 matrix. The quaternion need not have unit length."""
    axis, sine = np.array(numbers[3:6]), float(np.linalg.norm(numbers[3:6]))
    pose = np.eye(4)
    pose[:3, :3] = cv2.Rodrigues(axis * (2 * np.arctan2(sine, numbers[6]) / max(sine, 1e-300)))[0]
    pose[:3, 3] = numbers[:3]
    return pose


def pose_at(times: Sequence[float], poses: Sequence[Numbers], time: float) -> np.ndarray | None:
    """The 4×4 pose at a time, between ascending `times`; None if they do not tell it."""
    after = min(max(bisect_left(times, time), 1), len(times) - 1)
    before = max(after - 1, 0)
    nearest = min((before, after), key=lambda index: abs(times[index] - time))
    near, span = abs(times[nearest] - time) <= LONGEST_LEAD, times[after] - times[before]
    if not 0 < span <= LONGEST_GAP:
        return pose_matrix(poses[nearest]) if near else None
    if not near and not times[before] <= time <= times[after]:
        return None
    share = (time - times[before]) / span
    first, second = pose_matrix(poses[before]), pose_matrix(poses[after])
    turn = cv2.Rodrigues(first[:3, :3].T @ second[:3, :3])[0]
    first[:3, :3] = first[:3, :3] @ cv2.Rodrigues(share * turn)[0]
    first[:3, 3] += share * (second[:3, 3] - first[:3, 3])
    return first
