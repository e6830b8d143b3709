"""One camera's pictures, made into foregrounds."""

from collections.abc import Sequence
from itertools import islice

import cv2
import numpy as np

from ..data import FOREGROUND, UNKNOWN, Foreground, Track, View
from ..errors import InputError
from ..geometry.camera import Camera
from ..geometry.resampling import FINEST_MASK, fit, halved, shrink
from ..io.sources import first_picture, open_source
from ..scene import Scene, SceneCamera
from ..scene.framing import framing
from .adaptive import AdaptiveModel
from .median import MedianModel

_BACKGROUND_SAMPLES = 9
_BACKGROUND_FRAMES = 90  # No more of a background video is decoded.


class CameraSegmenter:
    """Keeps one camera's background. Set `calibration` when a live camera tells it."""

    adaptive_model = AdaptiveModel

    def __init__(self, scene: Scene, index: int) -> None:
        entry = scene.cameras[index]
        self.settings = scene.settings
        self.calibration = entry.calibration
        self._scene, self._name, self._phase = scene, entry.name, index / len(scene.cameras)
        self._model: AdaptiveModel | MedianModel | None = None
        self._time: float | None = None
        self._fitted: tuple[Camera, tuple[int, ...]] | None = None
        try:
            self._start = self._recorded_background(entry)
            self._ignore = first_picture(entry.ignore).max(axis=2) if entry.ignore else None
        except InputError as error:
            raise InputError(f"camera '{entry.name}': {error}") from None

    def step(self, view: View, time: float, people: Sequence[Track] = ()) -> Foreground:
        """Segment a view. `people` are the latest tracks, to be kept out of the background."""
        given = self._checked(view)
        time = time if view.time is None else view.time
        self._follow_size((given.shape[1], given.shape[0]))
        image, reliability = None, 1.0
        if view.image is not None:
            small = shrink(view.image, self._camera.size)
            image = small if small.ndim == 3 else cv2.cvtColor(small, cv2.COLOR_GRAY2BGR)
        if view.mask is not None:
            mask = (fit(view.mask, self._camera.size) > 127) * np.uint8(FOREGROUND)
        else:
            assert image is not None
            elapsed = 0.0 if self._time is None else max(time - self._time, 0.0)
            mask, image, reliability = self._segment(image, elapsed, people)
        self._time = time
        if self._ignored is not None:
            cv2.copyTo(np.full_like(mask, UNKNOWN), self._ignored, mask)
        return Foreground(time, *self._camera.parts, mask, image, reliability)

    def background(self) -> np.ndarray | None:
        """The present background as a BGR picture, fit for a scene's `background`."""
        if self._model is None:
            return self._start
        return self._pasted(self._model.picture(), self._latest.copy())

    def restart(self, background: np.ndarray | None = None) -> None:
        """Start again from a BGR picture of the empty scene, or else from the next view."""
        self._start, self._model = background, None

    def _segment(
        self, image: np.ndarray, elapsed: float, people: Sequence[Track]
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The model's answer, for the whole picture. Outside the window it is background."""
        self._latest, part = image, np.ascontiguousarray(image[self._window])
        model = self._model or self._new_model(image)
        mask, level, reliability = model.step(part, elapsed, people, self.settings.segmentation)
        if part.shape != image.shape:
            mask = self._pasted(mask, np.zeros(image.shape[:2], np.uint8))
            level = self._pasted(level, image.copy())
        return mask, level, reliability

    def _pasted(self, part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        whole[self._window] = part
        return whole

    def _checked(self, view: View) -> np.ndarray:
        given = view.image if view.image is not None else view.mask
        fine = given is not None
        for picture, channels in ((view.image, ((), (3,))), (view.mask, ((),))):
            if picture is not None:
                fine &= picture.dtype == np.uint8 and picture.shape[2:] in channels
                fine &= picture.ndim >= 2 and min(picture.shape[:2]) >= 8
        if given is None or not fine:
            raise InputError(
                f"camera '{self._name}': a view needs a uint8 image (BGR or grey) or a uint8 "
                "mask, of at least 8×8 pixels. Convert it first."
            )
        return given

    def _follow_size(self, full: tuple[int, int]) -> None:
        """Rescale the calibration, and start over, when it or the pictures' size changes."""
        if self.calibration is None:
            raise InputError(f"camera '{self._name}' has no `calibration`; add one to the scene.")
        if self._fitted == (self.calibration, full):
            return
        self.restart(self.background())
        self._fitted, camera = (self.calibration, full), self.calibration.resized(full)
        size, self._window = framing(self._scene, camera)
        self._camera = camera.resized(size)
        self._ignored = None
        if self._ignore is not None:
            self._ignored = (fit(self._ignore, self._camera.size) > 127).astype(np.uint8)

    def _new_model(self, image: np.ndarray) -> AdaptiveModel | MedianModel:
        start = image if self._start is None else shrink(self._start, self._camera.size)
        start = np.ascontiguousarray(start[self._window])
        compiled = self.settings.run.backend != "numpy"
        if self.settings.segmentation.model == "median":
            self._model = MedianModel(start, compiled)
        else:
            self._model = self.adaptive_model(
                start,
                self._start is not None,
                self._camera.cropped(*self._window),
                self.settings.segmentation,
                compiled,
                self._phase,
            )
        return self._model

    def _recorded_background(self, entry: SceneCamera) -> np.ndarray | None:
        if entry.background is None:
            return None
        source = open_source(entry.background)
        stride = max(min(source.count, _BACKGROUND_FRAMES) // _BACKGROUND_SAMPLES, 1)
        pictures = islice(source.pictures(), 0, stride * _BACKGROUND_SAMPLES, stride)
        most = self.settings.segmentation.max_pixels or FINEST_MASK
        samples = [shrink(p, halved(p.shape[1::-1], most)) for _, p in pictures]
        samples = [fit(sample, samples[0].shape[1::-1]) for sample in samples]
        for turn in range(len(samples)):  # Sorting whole pictures is far quicker than np.median.
            for i in range(turn % 2, len(samples) - 1, 2):
                a, b = samples[i : i + 2]
                samples[i : i + 2] = np.minimum(a, b), np.maximum(a, b)
        return samples[len(samples) // 2]
