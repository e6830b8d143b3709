"""The pipeline for a working copy, whose cameras may be uncalibrated and keep changing."""

from dataclasses import replace

from ..data import Detections, FrameSet, TrackSet
from ..errors import InputError
from ..io.scene_file.poses import Pictures
from ..pipeline import Pipeline
from ..scene import Scene, SceneCamera
from ..scene.health import CameraHealth
from ..segmentation.camera_segmenter import CameraSegmenter
from ..segmentation.saving import save_backgrounds
from .rig import Picture

_BOXES_LAST = 2.0  # seconds for which a detector's boxes are shown


def is_calibrated(entry: SceneCamera) -> bool:
    """Whether the tracker can use a camera."""
    return (entry.lens if entry.moving else entry.calibration) is not None


def tracking_key(scene: Scene) -> object:
    """All that the pipeline depends on. It differs whenever the pipeline must be made anew."""
    zones = [
        (z.kind, z.region.corners.tolist(), z.height) for z in scene.zones if z.kind != "count"
    ]
    area = scene.given_area.corners.tolist() if scene.given_area else None
    return scene.cameras, area, zones, scene.overrides


class LocalTracker:
    """Tracks with those cameras that are calibrated. Raises InputError if they cannot work."""

    def __init__(self, scene: Scene, former: "LocalTracker | None") -> None:
        """The backgrounds that `former` has learnt are kept, as the room may not be empty now."""
        self._scene = replace(scene, cameras=tuple(filter(is_calibrated, scene.cameras)))
        self._chosen = [i for i, entry in enumerate(scene.cameras) if is_calibrated(entry)]
        self._pipeline = Pipeline(self._scene)
        self._boxes: dict[int, Detections] = {}
        learnt = former.segmenters() if former else {}
        for entry, own in zip(self._scene.cameras, self._segmenters, strict=True):
            if old := learnt.get((entry.name, entry.source)):
                _take_over(own, old)

    @property
    def _segmenters(self) -> list[CameraSegmenter]:
        return self._pipeline.segmentation.cameras

    @property
    def health(self) -> dict[str, CameraHealth]:
        """By the cameras' names."""
        return {health.name: health for health in self._pipeline.health.cameras}

    def step(self, frames: FrameSet) -> tuple[list[TrackSet], dict[str, Picture]]:
        """The tracks that are decided, and the pictures with their masks and boxes."""
        views = tuple(frames.views[index] for index in self._chosen)
        self._pipeline.step(replace(frames, views=views))
        found = self._pipeline.foregrounds
        assert found is not None
        self._boxes.update({boxes.index: boxes for boxes in found.detections})
        pictures = {}
        for index, (entry, view) in enumerate(zip(self._scene.cameras, views, strict=True)):
            if view is None or (view.image is None and view.mask is None):
                continue
            seen, boxes = found.views[index], self._boxes.get(index)
            camera = seen.camera if seen else entry.calibration
            if entry.lens and view.pose is not None:
                camera = entry.lens.placed(view.pose)
            recent = boxes and abs(frames.time - boxes.time) < _BOXES_LAST
            mask = seen.mask if seen else None
            pictures[entry.name] = Picture(view, mask, camera, boxes if recent else None)
        return list(self._pipeline.decided), pictures

    def segmenters(self) -> dict[object, CameraSegmenter]:
        """By each camera's name and source."""
        pairs = zip(self._scene.cameras, self._segmenters, strict=True)
        return {(entry.name, entry.source): own for entry, own in pairs}

    def pictures(self, name: str) -> Pictures:
        """A camera's present `background` and `ignore`."""
        names = [entry.name for entry in self._scene.cameras]
        return self._segmenters[names.index(name)].pictures()

    def relearn(self) -> None:
        """Start the backgrounds again from the next pictures."""
        self._pipeline.relearn()

    def save_backgrounds(self) -> str:
        """Write them where the nodes would."""
        scene = self._scene
        files = save_backgrounds(scene, zip(scene.cameras, self._segmenters, strict=True))
        return f"Saved {len(files)} backgrounds in {files[0].parent}."


def _take_over(own: CameraSegmenter, old: CameraSegmenter) -> None:
    """Go on with a background, and with the correction unless the camera was calibrated anew."""
    if (background := old.background()) is None:
        return
    if old.corrected and own.calibration and own.calibration == old.calibration:
        # The scene's `ignore` is still of the view before the turn.
        own.turn(old.corrected, background, old.corrected.rotation @ own.calibration.rotation.T)
    own.restart(background)


def needed(tracker: LocalTracker | None) -> LocalTracker:
    """The tracker, for something that cannot be done without one."""
    if tracker is None:
        raise InputError("there are no backgrounds until the tracker runs. Calibrate first.")
    return tracker
