"""Text files of numbers: a detector's boxes, and a camera's trajectory."""

import math
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError, InputWarning
from ..geometry.trajectory import Numbers, pose_at
from .text import read_text

_LARGEST = 1e12  # No pixel, frame or time is larger.
_MEGABYTES = 512
_NUMBER = re.compile(r"(?<![^\s,;])-?[\d.]+(?![^\s,;])")
_DATA_NUMBERS = 4  # A line with so many is no title, though it starts with a word.
_MOT = "frame,id,left,top,width,height,score"
_TUM = "time tx ty tz qx qy qz qw"


def _rows(path: Path, layout: str) -> Iterator[tuple[int, list[float]]]:
    """Each line's number and first values. Comments and titles at the top are passed over."""
    count = len(re.split("[, ]", layout))
    started = False
    for number, line in enumerate(read_text(path, _MEGABYTES).split("\n"), 1):
        line = line.strip(" \t\xa0")
        bare = line.replace('"', "")
        title = not started and bare[:1].isalpha() and len(_NUMBER.findall(bare)) < _DATA_NUMBERS
        if not bare.strip(",;") or bare[0] == "#" or title:
            continue
        # Between semicolons or tabs a comma is a decimal point; within quotes it could be either.
        separator, started = next((mark for mark in ";\t," if mark in line), None), True
        doubtful = separator == "," and any("," in quoted for quoted in line.split('"')[1::2])
        try:
            words = [] if doubtful else bare.split(separator)[:count]
            values = [float(word.replace(",", ".")) for word in words]
        except ValueError:
            values = []
        if len(values) < count or not all(abs(value) < _LARGEST for value in values):
            raise InputError(f"{path}, line {number} is not `{layout}`, in numbers. Mend it.")
        yield number, values


def read_boxes(path: Path) -> dict[int, np.ndarray]:
    """Each frame's rows of left, top, width, height and score, from a MOTChallenge file."""
    frames = defaultdict(list)
    for line, (frame, _, *box) in _rows(path, _MOT):
        if frame < 0 or frame % 1 or min(box[2:4]) < 0:
            raise InputError(
                f"{path}, line {line}: the frame must be a whole number, and neither it nor the "
                f"size of the box may be negative. The columns are `{_MOT}`."
            )
        frames[int(frame)].append(box)
    boxes = {frame: np.array(rows) for frame, rows in frames.items()}
    scores = np.concatenate([np.zeros(0), *(rows[:, 4] for rows in boxes.values())])
    if ((scores < 0) | (scores > 1)).any():
        if np.ptp(scores):  # A file without scores has -1 throughout.
            message = f"{path} has scores outside 0 to 1, so they are ignored. Give probabilities."
            warnings.warn(message, InputWarning, stacklevel=2)
        for rows in boxes.values():
            rows[:, 4] = 1
    return boxes


def box_lines(frame: int, boxes: np.ndarray) -> Iterator[str]:
    """The inverse, for one frame."""
    for left, top, width, height, score in boxes.tolist():
        yield f"{frame},-1,{left:.1f},{top:.1f},{width:.1f},{height:.1f},{score:.3f},-1,-1,-1\n"


class Trajectory:
    """The poses of a TUM file."""

    def __init__(self, path: Path) -> None:
        self.times: list[float] = []
        self.poses: list[Numbers] = []
        for line, (time, *pose) in _rows(path, _TUM):
            if abs(math.hypot(*pose[3:]) - 1) > 0.01:
                raise InputError(f"{path}, line {line} has no unit quaternion. Write `{_TUM}`.")
            if self.times and time <= self.times[-1]:
                raise InputError(f"{path}, line {line}: the time does not rise. Sort the lines.")
            self.times.append(time)
            self.poses.append(tuple(pose))
        if not self.times:
            raise InputError(f"{path} has no poses. Write lines of `{_TUM}`.")

    def at(self, time: float) -> np.ndarray | None:
        """The 4×4 pose at a time, unless the file does not cover it."""
        return pose_at(self.times, self.poses, time)
