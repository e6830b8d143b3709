"""What segmentation and the whole step are compared with."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..data import FrameSet, image_or_mask


def _pictures(frames: FrameSet) -> dict[int, np.ndarray]:
    given = ((i, image_or_mask(v)) for i, v in enumerate(frames.views) if v)
    return {camera: picture for camera, picture in given if picture is not None}


class Mog2:
    """OpenCV's MOG2 with its defaults, on whole images or on images shrunk to given sizes."""

    def __init__(self, sizes: Sequence[tuple[int, int] | None] = ()) -> None:
        self._sizes = dict(enumerate(sizes))
        self._models: dict[int, cv2.BackgroundSubtractorMOG2] = {}

    def step(self, frames: FrameSet) -> None:
        """Segment every picture."""
        for camera, picture in _pictures(frames).items():
            if camera not in self._models:
                self._models[camera] = cv2.createBackgroundSubtractorMOG2()
            size = self._sizes.get(camera)
            self._models[camera].apply(cv2.resize(picture, size) if size else picture)


class PlainCopy:
    """The physical floor: each picture is read and written once."""

    def __init__(self) -> None:
        self._buffers: dict[tuple[int, ...], np.ndarray] = {}

    def step(self, frames: FrameSet) -> None:
        """Copy every picture."""
        for camera, picture in _pictures(frames).items():
            key = (camera, *picture.shape)
            if key not in self._buffers:
                self._buffers[key] = np.empty_like(picture)
            np.copyto(self._buffers[key], picture)
