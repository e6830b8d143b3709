"""The stages in order."""

from dataclasses import replace
from pathlib import Path

from .data import ForegroundSet, FrameSet, Track, TrackSet
from .detection.stage import Detection
from .errors import InputError
from .health.frame_sets import FrameSetCheck
from .health.stage import Health
from .io.scene_file.poses import write_poses
from .methods import make_tracker
from .occupancy.stage import Occupancy
from .scene import Scene
from .scene.checks import check_rig
from .segmentation.stage import Segmentation
from .tracking.stage import Tracking
from .volume import Volume


class Pipeline:
    """Turns frame sets into tracks, in one process and without ROS.

    Only `step`, `finish` and `save_poses` are public; the rest serves the command and the page.
    """

    def __init__(self, scene: Scene) -> None:
        for entry in scene.cameras:
            if (entry.lens if entry.moving else entry.calibration) is None:
                raise InputError(
                    f"{scene.path}: camera '{entry.name}' has no `calibration`. Add one; only "
                    "live cameras and bags can do without."
                )
        check_rig(scene)
        self._scene, self._check = scene, FrameSetCheck(scene)
        self.tracking = Tracking(scene, make_tracker)
        self.segmentation = Segmentation(scene)
        self.health = Health(scene, self.segmentation.cameras)
        self.detection = Detection(scene)
        self.occupancy = Occupancy(scene) if scene.method.needs_volume else None
        self.foregrounds: ForegroundSet | None = None
        self._volume: Volume | None = None
        self.decided: list[TrackSet] = []  #: By the latest call, with the frames that show no one.

    def step(self, frames: FrameSet) -> list[Track]:
        """The people in this frame set.

        A windowed method answers late, with the tracks of earlier frames; each track tells its own.
        """
        self._check(frames)
        # Set aside the cameras whose pictures are frozen, black, covered or moved.
        frames = self.health.screen(frames)
        # Find what is not background, while keeping known people out of the background.
        self.foregrounds = self.segmentation.step(frames, self.tracking.people)
        # Add the boxes that came with the views, and those of the built-in detector if it is due.
        if boxes := self.detection.step(frames, self.tracking.people):
            self.foregrounds = replace(self.foregrounds, detections=boxes)
        # Set aside a camera that the others contradict.
        self.foregrounds = self.health.compare(self.foregrounds, self.tracking.people)
        # Intersect the silhouettes into a hull, and measure where it is as dense as a torso.
        self._volume = None
        volume = self.volume if self.tracking.needs_volume(frames.time) else None
        # Follow the people through it.
        self.decided = self.tracking.step(self.foregrounds, volume)
        return [track for found in self.decided for track in found.tracks]

    @property
    def volume(self) -> Volume | None:
        """That of the latest step. It is computed when it is first asked for."""
        if self._volume is None and self.occupancy and self.foregrounds:
            self._volume = self.occupancy.step(self.foregrounds)
        return self._volume

    def finish(self) -> list[Track]:
        """The tracks that a windowed method still holds back. Call it after the last step."""
        self.decided = self.tracking.finish()
        return [track for found in self.decided for track in found.tracks]

    def relearn(self) -> None:
        """Start the backgrounds again from the next pictures, and take those views as right."""
        for camera in self.segmentation.cameras:
            camera.restart()
        self.health.start_over()

    def save_poses(self, path: str | Path) -> str:
        """Write a copy of the scene with the poses of the cameras that were turned and corrected.

        Returns a sentence that says what was written. Nothing is, if no camera was turned.
        """
        cameras = self.segmentation.cameras
        corrected, pictures = [c.corrected for c in cameras], [c.pictures() for c in cameras]
        return write_poses(self._scene, Path(path), corrected, pictures)
