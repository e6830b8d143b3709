"""tf2_msgs/TFMessage: the tree of frames, for things that do not move."""

from typing import Any

import cv2
import numpy as np

from ..errors import InputError
from ..geometry.camera import Camera
from .basics import Make, header, point, xyz

TF_TYPE = "tf2_msgs/TFMessage"


class Transforms:
    """The latest transform of each frame. `version` counts the changes."""

    def __init__(self) -> None:
        self.version = 0
        self._parents: dict[str, tuple[str, tuple[float, ...]]] = {}

    def add(self, message: Any) -> None:
        """Take in a message from /tf or /tf_static."""
        for stamped in message.transforms:
            q, child = stamped.transform.rotation, stamped.child_frame_id.lstrip("/")
            numbers = (q.x, q.y, q.z, q.w, *xyz(stamped.transform.translation).tolist())
            link = stamped.header.frame_id.lstrip("/"), numbers
            if self._parents.get(child) != link and any(numbers[:4]):
                self._parents[child] = link
                self.version += 1

    def pose(self, frame: str, world: str) -> np.ndarray:
        """The 4×4 matrix that takes points in `frame` to `world`."""
        (root, up), (world_root, world_up) = self._to_root(frame), self._to_root(world)
        if root != world_root:
            raise InputError(
                f"TF does not link its frame '{frame}' to '{world}'; the chain ends at '{root}'. "
                "Publish that transform, or name the world's frame in the setting outputs.frame."
            )
        return np.linalg.inv(world_up) @ up

    def _to_root(self, frame: str) -> tuple[str, np.ndarray]:
        frame, pose, seen = frame.lstrip("/"), np.eye(4), set()
        while frame in self._parents and frame not in seen:
            seen.add(frame)
            frame, numbers = self._parents[frame]
            pose = _matrix(numbers) @ pose
        return frame, pose


def _matrix(numbers: tuple[float, ...]) -> np.ndarray:
    axis, sine = np.array(numbers[:3]), float(np.linalg.norm(numbers[:3]))
    pose = np.eye(4)
    pose[:3, :3] = cv2.Rodrigues(axis * (2 * np.arctan2(sine, numbers[3]) / max(sine, 1e-300)))[0]
    pose[:3, 3] = numbers[4:]
    return pose


def transform_message(make: Make, head: Any, child: str, place: np.ndarray, turn: Any) -> Any:
    """A geometry_msgs/TransformStamped; `turn` is a Quaternion."""
    move = point(make, place, "Vector3")
    transform = make("geometry_msgs/Transform", translation=move, rotation=turn)
    return make(
        "geometry_msgs/TransformStamped", header=head, child_frame_id=child, transform=transform
    )


def camera_poses_message(make: Make, stamp: int, world: str, cameras: dict[str, Camera]) -> Any:
    """A TFMessage with each named optical frame."""
    from scipy.spatial.transform import Rotation

    transforms = []
    for frame, camera in cameras.items():
        numbers = Rotation.from_matrix(camera.rotation.T).as_quat().tolist()
        turn = make("geometry_msgs/Quaternion", **dict(zip("xyzw", numbers, strict=True)))
        head = header(make, stamp, world)
        transforms.append(transform_message(make, head, frame, camera.centre, turn))
    return make(TF_TYPE, transforms=transforms)
