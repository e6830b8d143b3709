"""One camera's messages, made into views with a calibration."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from ..data import View
from ..errors import InputError, InputWarning
from ..geometry.boxes import rescaled
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..messages.basics import SECOND, stamp_of
from ..messages.boxes import BoxReader
from ..messages.camera_info import fingerprint, read_camera_info
from ..messages.images import PictureReader
from ..messages.transforms import Transforms
from ..scene import SceneCamera

#: The optical axes (right, down, ahead) as columns in a body frame (ahead, left, up).
_OPTICAL_IN_BODY = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])
_TURNED, _SHIFTED, _MOVES = 0.02, 0.05, 3  # radians and metres, and so many times
_UNPAIRED = 8  # images or masks that wait for their other half


class CameraInput:
    """Decodes pictures, and takes the calibration from the scene or from CameraInfo and TF."""

    def __init__(
        self, entry: SceneCamera, world: str, transforms: Transforms, classes: str = ""
    ) -> None:
        """`classes` are those that mean a person on its topic of boxes."""
        self.entry, self._box_reader = entry, BoxReader(classes)
        self._size: tuple[int, int] | None = None  #: Of its latest picture.
        self._settled: Camera | None = None
        self._moves = 0
        self.follows_tf = False  #: Whether its pose comes through /tf, and so may change.
        self._world, self._transforms = world, transforms
        self._readers = {kind: PictureReader() for kind in entry.topics}
        self._halves: dict[int, dict[str, np.ndarray]] = {}
        self._info: Any = None
        self._picture_frame = ""
        self._source: object = None  #: What `_camera` was made from.
        self._camera = entry.calibration
        if entry.rectified and entry.calibration and entry.calibration.distortion.any():
            self._warn(
                f"its topic {entry.topic} is rectified, but its calibration has lens distortion. "
                "Use the raw topic, or say `rectified: false` if the pictures are raw."
            )

    @property
    def needs_info(self) -> bool:
        """Whether the lens must come from CameraInfo."""
        return self.entry.calibration is None and self.entry.lens is None

    @property
    def calibrated(self) -> bool:
        """Whether `calibration` has had an answer."""
        return self._camera is not None

    def note_info(self, info: Any) -> None:
        """Take in a CameraInfo."""
        self._info = info

    def view(self, kind: str, message: Any) -> View | None:
        """The view that a message of `image` or `mask` completes, if it does."""
        self._picture_frame = message.header.frame_id
        picture, stamp = self._readers[kind].read(message), stamp_of(message)
        self._size = picture.shape[1], picture.shape[0]
        if kind == "mask" and picture.ndim == 3:
            picture = picture.max(axis=2)
        parts = {**self._halves.pop(stamp, {}), kind: picture}
        if len(parts) == len(self._readers):
            return View(parts.get("image"), parts.get("mask"))
        self._halves[stamp] = parts
        if len(self._halves) > _UNPAIRED:
            self._halves.clear()
            raise InputError("its images and masks have different stamps. Give them the same.")
        return None

    def boxes(self, message: Any) -> tuple[np.ndarray, Camera]:
        """A message's people, and the camera at its stamp and at the size of their pixels."""
        self._picture_frame = self._picture_frame or message.header.frame_id
        rows, camera = self._box_reader.read(message), self.calibration(stamp_of(message))
        camera = camera.resized(self._size or camera.size)
        if camera.size == UNKNOWN_SIZE:
            raise InputError("its calibration has no `size`, to which its boxes would refer.")
        shares = len(rows) and rows[:, :4].max() <= 1  # DepthAI can publish these.
        unit = (1, 1) if shares else self.entry.box_size or camera.size
        return rescaled(rows, unit, camera.size), camera

    def calibration(self, stamp: int | None = None) -> Camera:
        """The calibration as it stands; of a moving camera, at a stamp.

        Raises InputError that says what is still missing.
        """
        if self.entry.moving:
            return self._posed(self.lens(), None if stamp is None else stamp / SECOND)
        if self.entry.calibration is not None:
            return self.entry.calibration
        source = self._info and fingerprint(self._info), self._transforms.version
        if self._camera is None or source != self._source:
            camera = self._posed(self.lens())
            self._note_drift(camera)
            self._camera, self._source = self._camera if camera == self._camera else camera, source
        assert self._camera is not None
        return self._camera

    def lens(self) -> Camera:
        """The calibration within the camera's own optical frame."""
        if self.entry.lens is not None:
            return self.entry.lens
        if self._info is None:
            raise InputError(
                f"there is no CameraInfo on {self.entry.info_topic}. Name its `info_topic`, or "
                "give it a `calibration`."
            )
        return read_camera_info(self._info, self.entry.rectified)

    def _note_drift(self, camera: Camera) -> None:
        """Warn once if TF keeps moving a camera that is taken as fixed. A step is a correction."""
        last, self._settled = self._settled or camera, self._settled or camera
        turn = np.abs(camera.rotation - last.rotation).max()
        if turn > _TURNED or np.linalg.norm(camera.centre - last.centre) > _SHIFTED:
            self._settled, self._moves = camera, self._moves + 1
            if self._moves == _MOVES:
                self._warn("it is taken as fixed, but its TF moves. Say `moving: true` if it does.")

    def _posed(self, lens: Camera, time: float | None = None) -> Camera:
        named = self._info.header.frame_id if self._info else ""
        frame = self.entry.frame or named or self._picture_frame
        if not frame:
            raise InputError("its messages name no TF frame. Give it a `frame` in the scene.")
        pose = self._transforms.pose(frame, self._world, time)
        self.follows_tf = not self._transforms.is_static(frame, self._world)
        axes = pose[:3, :3] if self._is_optical(frame, pose) else pose[:3, :3] @ _OPTICAL_IN_BODY
        rotation = lens.rotation @ axes.T
        try:
            return replace(
                lens, rotation=rotation, translation=lens.translation - rotation @ pose[:3, 3]
            )
        except ValueError as error:
            raise InputError(f"the TF pose of '{frame}' is unusable: {error}.") from None

    def _is_optical(self, frame: str, pose: np.ndarray) -> bool:
        """A body frame has y level, and z up or x down. An upright optical frame has y down."""
        if self.entry.optical is not None:
            return self.entry.optical
        x_up, y_up, z_up = pose[2, :3]
        if "optical" in frame or abs(y_up) > 0.5 or z_up - x_up < 0.7:
            return True
        self._warn(
            f"its frame '{frame}' looks like a body frame (x ahead), not an optical one (z ahead), "
            "and is taken as such. Say `optical: false` to confirm, or `optical: true`."
        )
        return False

    def _warn(self, message: str) -> None:
        warnings.warn(f"camera '{self.entry.name}': {message}", InputWarning, stacklevel=2)
