"""What a camera's files add to its pictures: boxes, and the pose of a moving camera."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..data import View, image_or_mask
from ..errors import InputError
from ..geometry.boxes import rescaled
from ..geometry.camera import UNKNOWN_SIZE
from ..scene import SceneCamera
from ..scene.picture_fit import warn_of_camera
from .number_rows import Trajectory, read_boxes

_NO_ONE = np.zeros((0, 5))
_GAP = 2.5  # usual steps between frames with boxes, beyond which the frames between had no one
_MOST_EMPTY = 300  # frames that are put into one gap; by then every track has ended


class CameraFiles:
    """One camera's `detections` and `trajectory`, either of which it may lack."""

    def __init__(self, entry: SceneCamera) -> None:
        self._entry = entry
        self.boxes = read_boxes(entry.detections) if entry.detections else None
        self._trajectory = Trajectory(entry.trajectory) if entry.trajectory else None
        if entry.moving and not entry.trajectory:
            raise InputError("it is `moving`, and files have no TF. Give it a `trajectory`.")
        if entry.detections and not entry.source and not entry.mask_source and not self._size():
            raise InputError(
                "its calibration has no `size`, to which its boxes would refer. Add it."
            )

    def completed(self, view: View, number: int, tally: Counter[str]) -> View | None:
        """The view with the boxes of frame `number`, and its pose. None if that is not known.

        `tally` belongs to one reading of the recording, and goes to `report` at its end.
        """
        tally["views"] += 1
        if self.boxes is not None:
            tally["boxed"] += number in self.boxes
            view = replace(view, boxes=self._scaled(self.boxes.get(number, _NO_ONE), view))
        if self._trajectory is None:
            return view
        assert view.time is not None
        pose = self._trajectory.at(view.time - self._entry.time_offset)
        tally["unplaced"] += pose is None
        return None if pose is None else replace(view, pose=pose)

    def report(self, tally: Counter[str]) -> None:
        """Warn of what did not fit the frames that were read."""
        entry, problems = self._entry, []
        if self._trajectory and tally["unplaced"]:
            times = self._trajectory.times
            problems.append(
                f"{tally['unplaced']} of {tally['views']} frames are left out, as "
                f"{entry.trajectory} has no pose near their time. Its times run from "
                f"{times[0]:g} to {times[-1]:g} s."
            )
        if self.boxes and tally["boxed"] < len(self.boxes) / 2:
            problems.append(
                f"only {tally['boxed']} of the {len(self.boxes)} frames of {entry.detections} "
                "have a picture. Check how it numbers them."
            )
        for problem in problems:
            warn_of_camera(entry.name, problem)

    def _size(self) -> tuple[int, int] | None:
        known = self._entry.calibration or self._entry.lens
        return known.size if known and known.size != UNKNOWN_SIZE else None

    def _scaled(self, boxes: np.ndarray, view: View) -> np.ndarray:
        picture = image_or_mask(view)
        size = self._size() if picture is None else picture.shape[1::-1]
        assert size is not None
        return rescaled(boxes, self._entry.box_size or size, size)


def frames_of_boxes(numbers: Iterable[int]) -> list[int]:
    """The frames of a recording that has only boxes: those with any, and the empty ones between.

    A detector may have run on every tenth frame, so gaps are filled at the usual step.
    """
    given = sorted(set(numbers))
    step = max(int(np.median(np.diff(given))), 1) if len(given) > 1 else 1
    frames = given[:1]
    for number in given[1:]:
        if number - frames[-1] > _GAP * step or step == 1:
            frames += range(frames[-1] + step, number, step)[:_MOST_EMPTY]
        frames.append(number)
    return frames
