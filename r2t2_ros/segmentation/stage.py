"""The segmentation stage: a frame set in, a foreground set out."""

from collections.abc import Sequence

from ..data import Foreground, ForegroundSet, FrameSet, Observations, Track
from ..errors import InputError
from ..scene import Scene
from ..settings import Settings
from ..threads import parallel_map
from .camera_segmenter import CameraSegmenter


class Segmentation:
    """Runs one `CameraSegmenter` per camera."""

    def __init__(self, scene: Scene) -> None:
        self.settings: Settings = scene.settings
        self._masked = [entry.gives_masks for entry in scene.cameras]
        self._boxed = [bool(entry.detections_topic) for entry in scene.cameras]
        try:
            self.cameras = [CameraSegmenter(scene, index) for index in range(len(scene.cameras))]
        except InputError as error:
            raise InputError(f"{scene.path}: {error}") from None

    def step(self, frames: FrameSet, people: Sequence[Track] = ()) -> ForegroundSet:
        """Segment every view. `people` are the latest tracks, to be kept out of the background."""

        def segment(index: int) -> Foreground | None:
            view, camera = frames.views[index], self.cameras[index]
            camera.settings = self.settings
            if view is None or not self._masked[index]:
                return None
            boxed = view.boxes is not None or self._boxed[index]
            if boxed and view.image is None and view.mask is None:
                return None
            return camera.step(view, frames.time, people)

        views = tuple(parallel_map(segment, range(len(self.cameras)), self.settings.run.threads))
        return Observations(frames.frame, frames.time, views)
