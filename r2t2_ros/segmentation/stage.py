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
        try:
            self.cameras = [CameraSegmenter(scene, index) for index in range(len(scene.cameras))]
        except InputError as error:
            raise InputError(f"{scene.path}: {error}") from None

    def step(self, frames: FrameSet, people: Sequence[Track] = ()) -> ForegroundSet:
        """Segment every view. `people` are the latest tracks, to be kept out of the background."""
        if len(frames.views) != len(self.cameras):
            raise InputError(
                f"frame {frames.frame} has {len(frames.views)} views for {len(self.cameras)} "
                "cameras. Give one per camera, and None for a camera that gave nothing."
            )

        def segment(index: int) -> Foreground | None:
            view, camera = frames.views[index], self.cameras[index]
            camera.settings = self.settings
            return None if view is None else camera.step(view, frames.time, people)

        views = tuple(parallel_map(segment, range(len(self.cameras)), self.settings.run.threads))
        return Observations(frames.frame, frames.time, views)
