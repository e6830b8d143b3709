"""A camera's place in TF: its pose, and whether it moves though it is taken as fixed."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..geometry.camera import Camera
from ..messages.transforms import Transforms
from ..scene import SceneCamera
from ..scene.conventions import BODY_TO_OPTICAL
from ..scene.picture_fit import warn_of_camera

_TURNED, _SHIFTED = 0.02, 0.05  # radians and metres


class TfCamera:
    """Set `named_frame` from the camera's messages. The scene's `frame` goes before it."""

    def __init__(self, entry: SceneCamera, world: str, transforms: Transforms) -> None:
        self.named_frame = ""
        self.moves = 0  #: How often it has left the pose that it had.
        self._entry, self._world, self._transforms = entry, world, transforms
        self._settled: tuple[str, str, np.ndarray] | None = None
        self._version = -1

    @property
    def frame(self) -> str:
        """Its TF frame; empty until that is known."""
        return (self._entry.frame or self.named_frame).lstrip("/")

    @property
    def may_move(self) -> bool:
        """Whether /tf may change its pose, which only a static link to the world rules out."""
        return not self.frame or not self._transforms.is_static(self.frame, self._world)

    def posed(self, lens: Camera, time: float | None = None) -> Camera:
        """A lens at the frame's pose: at a time, or else the latest. Raises InputError if none."""
        if not self.frame:
            raise InputError("its messages name no TF frame. Give it a `frame` in the scene.")
        self.claim_frame(lens)
        pose = self._transforms.pose(self.frame, self._world, time)
        axes = pose[:3, :3] if self._is_optical(pose) else pose[:3, :3] @ BODY_TO_OPTICAL.T
        rotation = lens.rotation @ axes.T
        try:
            return replace(
                lens, rotation=rotation, translation=lens.translation - rotation @ pose[:3, 3]
            )
        except ValueError as error:
            raise InputError(f"the TF pose of '{self.frame}' is unusable: {error}.") from None

    def claim_frame(self, lens: Camera) -> None:
        """Raise InputError if another camera's messages name the same frame.

        The two cameras of a rectified stereo pair may, as their lenses hold the baseline.
        """
        if self._entry.frame or not self.frame:
            return
        places = self._transforms.camera_places
        place = places[self._entry.name] = (self.frame, *lens.translation.tolist())
        if others := [n for n, other in places.items() if other == place and n != self._entry.name]:
            raise InputError(
                f"its messages have the frame_id '{self.frame}', as have those of camera "
                f"'{others[0]}', so TF would give both one pose. Set each driver's frame_id, or "
                "give each camera its `frame` in the scene."
            )

    def count_moves(self) -> None:
        """Compare its pose with the last: in the world, or else at the root of its own tree."""
        if not self.frame or self._version == self._transforms.version:
            return
        self._version, base = self._transforms.version, self._transforms.root(self.frame)
        base = self._world if base == self._transforms.root(self._world) else base
        try:
            pose = self._transforms.pose(self.frame, base)
        except InputError:  # Frames that are each other's parents have no root.
            return
        if self._settled and self._settled[:2] == (self.frame, base):
            change = np.abs(pose - self._settled[2])
            if change[:3, :3].max() <= _TURNED and np.linalg.norm(change[:3, 3]) <= _SHIFTED:
                return
            self.moves += 1
        self._settled = self.frame, base, pose

    def _is_optical(self, pose: np.ndarray) -> bool:
        """A body frame has y level, and z up or x down. An upright optical frame has y down."""
        if self._entry.optical is not None:
            return self._entry.optical
        x_up, y_up, z_up = pose[2, :3]
        if "optical" in self.frame or abs(y_up) > 0.5 or z_up - x_up < 0.7:
            return True
        warn_of_camera(
            self._entry.name,
            f"its frame '{self.frame}' looks like a body frame (x ahead), not an optical one (z "
            "ahead), and is taken as such. Say `optical: false` to confirm, or `optical: true`.",
        )
        return False
