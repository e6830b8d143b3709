"""Writing videos."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

import cv2
import numpy as np

from ..errors import InputError
from .output import check_writable, replacing

_CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG"}
_RATES = (1.0, 60.0)
_USUAL_RATE = 25.0
_RATE_SAMPLES = 12  # pictures whose stamps decide the frame rate
_LONGEST_PAUSE = 2.0  # seconds for which a picture stays


def check_video_path(path: Path) -> None:
    """Raise InputError now if a video could not be written there later."""
    if path.suffix.lower() not in _CODECS:
        raise InputError(f"cannot write the video {path}. End its name with {', '.join(_CODECS)}.")
    check_writable(path)


@contextmanager
def video_writer(path: Path, rate: float, size: tuple[int, int]) -> Iterator[cv2.VideoWriter]:
    """An open video of a fixed rate, to `write` BGR pictures to."""
    codec = cv2.VideoWriter.fourcc(*_CODECS[path.suffix.lower()])
    writer = cv2.VideoWriter(str(path), codec, rate, size)
    if not writer.isOpened():
        raise InputError(f"OpenCV cannot write {path.name}. Install a build of it that has FFmpeg.")
    try:
        yield writer
    finally:
        writer.release()


def write_video(path: Path, pictures: Iterable[tuple[float, np.ndarray]]) -> None:
    """Write (time, BGR picture) pairs of one size. Each stays until the next one is due."""
    check_video_path(path)
    coming = iter(pictures)
    first = list(islice(coming, _RATE_SAMPLES))
    if not first:
        raise InputError(f"there are no frames to draw in {path}. Check the scene's sources.")
    rate, (time, shown) = _frame_rate([time for time, _ in first]), first[0]
    with replacing(path) as partial:
        with video_writer(partial, rate, (shown.shape[1], shown.shape[0])) as writer:
            owed, written = 0.0, 1  # frames
            for next_time, picture in chain(first[1:], coming):
                step = next_time - time
                owed += min(step, _LONGEST_PAUSE) * rate if step > 0 else 1
                for _ in range(round(owed)):
                    writer.write(shown)
                owed, written = owed - round(owed), written + round(owed)
                time, shown = next_time, picture
            writer.write(shown)
        if not _is_whole(partial, written):  # OpenCV says nothing when the disk is full.
            raise InputError(f"could not write all of {path}. Check that the disk has room.")


def _is_whole(path: Path, frames: int) -> bool:
    video = cv2.VideoCapture(str(path), cv2.CAP_FFMPEG)
    count = video.get(cv2.CAP_PROP_FRAME_COUNT)
    video.release()
    return count >= max(0.99 * frames - 1, 1)


def _frame_rate(times: list[float]) -> float:
    """The rate at which the shorter steps take one frame."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return _USUAL_RATE
    return round(float(np.clip(1 / np.percentile(steps[steps > 0], 15), *_RATES)), 2)
