"""The health stage: it keeps what faulty cameras give from the other stages."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from ..data import Foreground, ForegroundSet, FrameSet, Track
from ..geometry.region import covered_region
from ..scene import Scene
from ..scene.health import CameraHealth, CameraState
from .agreement import Agreement
from .boxes import at_present_poses
from .cross_checks import Lattice, MotionCheck, PoseCheck
from .monitor import CameraMonitor, Segmenter

_STALL, _PERIOD = 0.25, 0.19  # seconds without change that call for a cross-check, and between two
_covered_region = lru_cache(maxsize=8)(covered_region)


class Health:
    """Call `screen` before segmentation, and `compare` on its result."""

    def __init__(self, scene: Scene, segmenters: Sequence[Segmenter], quiet: bool = False) -> None:
        """Unless `quiet`, each change of a camera's state is an InputWarning."""
        self.monitors = [
            CameraMonitor(entry.name, segmenter, not entry.moving, quiet)
            for entry, segmenter in zip(scene.cameras, segmenters, strict=True)
        ]
        self._area, self._watching = scene.given_area, scene.settings.health.watch
        self._occluders = scene.occluders
        self._lattice = lru_cache(1)(lambda area: Lattice(area, scene.occluders, len(segmenters)))
        # Only the default tracker fits the masks so closely that a camera can be judged by it.
        self._fixed = [not entry.moving for entry in scene.cameras]
        judged = sum(self._fixed) > 2 and scene.settings.run.method == "r2t2"
        self._agreement = Agreement(self._fixed, self._occluders) if judged else None
        self._movements: dict[int, MotionCheck] = {}
        self._poses: dict[int, PoseCheck] = {}
        self._asked, self._disagreed = -math.inf, False

    @property
    def cameras(self) -> list[CameraHealth]:
        """Each camera's state, in the scene's order."""
        return [monitor.health for monitor in self.monitors]

    def screen(self, frames: FrameSet) -> FrameSet:
        """Without the views that are frozen, black, covered, moved or inverted."""
        if not self._watching:
            return frames
        pairs = list(zip(self.monitors, frames.views, strict=True))
        all_still = len(pairs) > 1 and all(m.stillness.stalled_for > _STALL for m, v in pairs if v)
        views = tuple(
            view if view and monitor.admits(view, frames.time, all_still) else None
            for monitor, view in pairs
        )
        return frames if views == frames.views else replace(frames, views=views)

    def compare(self, observations: ForegroundSet, people: Sequence[Track]) -> ForegroundSet:
        """Without the mask and boxes of a camera that the others contradict.

        `people` are the latest tracks.
        """
        if not self._watching:
            return observations
        if observations.detections and any(monitor.health.corrected for monitor in self.monitors):
            boxes = at_present_poses(observations.detections, self.cameras)
            observations = replace(observations, detections=boxes)
        if abs(observations.time - self._asked) >= _PERIOD:
            self._asked = observations.time
            for index, view in enumerate(observations.views):
                if view is not None:
                    self._cross_check(index, view, observations)
        out = self._judge_agreement(observations, people)
        if out is None:
            return observations
        views = tuple(None if i == out else view for i, view in enumerate(observations.views))
        boxes = tuple(found for found in observations.detections if found.index != out)
        return replace(observations, views=views, detections=boxes)

    def start_over(self) -> None:
        """Take the cameras' present backgrounds, or else their next pictures, as right."""
        for monitor in self.monitors:
            monitor.start_over()
        if self._agreement:
            self._agreement = Agreement(self._fixed, self._occluders)

    def _cross_check(self, index: int, own: Foreground, observations: ForegroundSet) -> None:
        monitor = self.monitors[index]
        stalled = monitor.stillness.stalled_for
        if stalled < _STALL:
            self._movements.pop(index, None)
            if monitor.given_pose is None:
                return
        present = [view for view in observations.views if view is not None]
        area = self._area or _covered_region(tuple(view.camera for view in present))
        others = [view for view in present if view is not own]
        if area is None or not others:
            return
        floor = self._lattice(area)
        if stalled >= _STALL:
            moved = self._movements.setdefault(index, MotionCheck()).step(own, others, floor)
            if moved and stalled >= monitor.stillness.patience:
                monitor.verdict = CameraState.FROZEN
        if monitor.given_pose is not None:
            check = self._poses.setdefault(index, PoseCheck())
            if (better := check.step(own, monitor.given_pose, others, floor)) is not None:
                monitor.settle_pose(given_is_better=better)
                del self._poses[index]

    def _judge_agreement(self, observations: ForegroundSet, people: Sequence[Track]) -> int | None:
        """The camera that is held out, if any."""
        if (agreement := self._agreement) is None:
            return None
        agreement.step(observations, people)
        wrong = agreement.held_out if agreement.disagrees else None
        if wrong is not None or self._disagreed:
            for index, monitor in enumerate(self.monitors):
                monitor.note_agreement(index != wrong)
        self._disagreed = wrong is not None
        return agreement.held_out
