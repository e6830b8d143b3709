"""tf2_msgs/TFMessage: the tree of frames."""

from collections import deque
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.camera import Camera
from ..geometry.trajectory import Numbers, pose_at, pose_matrix
from .basics import SECOND, Make, header, point, stamp_of, xyz

TF_TYPE = "tf2_msgs/TFMessage"
_LARGEST = 1e12  # No place on Earth is further from its origin; NaN fails this test too.
_HISTORY = 10.0  # seconds, as in tf2


class _Link:
    """A frame's poses in its parent. One that is static has no times."""

    def __init__(self, parent: str) -> None:
        self.parent = parent
        self.times: deque[float] = deque()
        self.poses: deque[Numbers] = deque()

    def add(self, time: float | None, pose: Numbers) -> None:
        if time is None or not self.times or time < self.times[-1] - _HISTORY / 10:
            self.times.clear()  # It is static, or the clock was set back.
            self.poses.clear()
        elif time <= self.times[-1]:
            self.poses[-1] = pose if time == self.times[-1] else self.poses[-1]
            return
        self.poses.append(pose)
        self.times.extend([] if time is None else [time])
        while time is not None and time - self.times[0] > _HISTORY:
            self.times.popleft()
            self.poses.popleft()


class Transforms:
    """Each frame's recent transforms. `version` counts the changes."""

    def __init__(self) -> None:
        self.version = 0
        #: By name, the frame that each camera's messages give, and its offset in that frame.
        self.camera_places: dict[str, tuple[Any, ...]] = {}
        self._links: dict[str, _Link] = {}

    def add(self, message: Any, static: bool = False) -> None:
        """Take in a message from /tf, or from /tf_static."""
        for stamped in message.transforms:
            q, child = stamped.transform.rotation, stamped.child_frame_id.lstrip("/")
            pose = (*xyz(stamped.transform.translation).tolist(), q.x, q.y, q.z, q.w)
            if any(pose[3:]) and all(abs(number) < _LARGEST for number in pose):
                parent, link = stamped.header.frame_id.lstrip("/"), self._links.get(child)
                if link is None or link.parent != parent:
                    link = self._links[child] = _Link(parent)
                self.version += not link.poses or link.poses[-1] != pose
                link.add(None if static else stamp_of(stamped) / SECOND, pose)

    def pose(self, frame: str, world: str, time: float | None = None) -> np.ndarray:
        """The 4×4 matrix that takes points in `frame` to `world`: at a time, or else the latest."""
        own, others = self._chain(frame), self._chain(world)
        if own[-1] != others[-1]:
            raise InputError(
                f"TF does not link its frame '{frame}' to '{world}'; the chain ends at "
                f"'{own[-1]}'. Publish that transform, or name the world's frame in the setting "
                "outputs.frame."
            )
        up, world_up = (
            self._product([name for name in chain if name not in shared], time)
            for chain, shared in ((own, others), (others, own))
        )
        return np.linalg.inv(world_up) @ up

    def is_static(self, frame: str, world: str) -> bool:
        """Whether two frames are linked, and by /tf_static alone."""
        between = set(self._chain(frame)) ^ set(self._chain(world))
        timed = any(self._links[name].times for name in between if name in self._links)
        return not timed and self.root(frame) == self.root(world)

    def root(self, frame: str) -> str:
        """The frame at the top of a frame's tree."""
        return self._chain(frame)[-1]

    def _chain(self, frame: str) -> list[str]:
        chain = [frame.lstrip("/")]
        while chain[-1] in self._links and self._links[chain[-1]].parent not in chain:
            chain.append(self._links[chain[-1]].parent)
        return chain

    def _product(self, frames: list[str], time: float | None) -> np.ndarray:
        product = np.eye(4)
        for frame in frames:
            link = self._links[frame]
            timeless = time is None or not link.times
            pose = (
                pose_matrix(link.poses[-1])
                if timeless
                else pose_at(link.times, link.poses, time or 0)
            )
            if pose is None:
                raise InputError(
                    f"TF from '{link.parent}' to '{frame}' is late or missing at a picture's "
                    "stamp. Publish it more often, and on the camera's clock."
                )
            product = pose @ product
        return product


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
