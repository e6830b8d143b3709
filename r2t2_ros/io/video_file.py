"""Writing videos."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import chain, islice, repeat
from pathlib import Path

import av
import cv2
import numpy as np

from ..errors import InputError
from .output import check_writable, replacing

_CODECS = {".mp4": "mp4v", ".mov": "mp4v", ".mkv": "mp4v", ".avi": "MJPG"}
_ENCODING = {"preset": "veryfast", "crf": "21", "bf": "0"}  # AVI cannot time B-frames.
_MUXING = {"movflags": "+faststart"}  # With its index first, a video plays while it downloads.
_BT601 = 5  # FFmpeg converts colours by this matrix, which a browser would not assume.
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
    """An open video of a fixed rate, to `write` the BGR pictures of a simulated camera to."""
    codec = cv2.VideoWriter.fourcc(*_CODECS[path.suffix.lower()])
    writer = cv2.VideoWriter(str(path), codec, rate, size)
    if not writer.isOpened():
        raise InputError(f"OpenCV cannot write {path.name}. Install a build of it that has FFmpeg.")
    try:
        yield writer
    finally:
        writer.release()


def write_video(path: Path, pictures: Iterable[tuple[float, np.ndarray]]) -> None:
    """Write (time, BGR picture) pairs of one even size, as H.264 that a browser plays.

    Each picture stays until the next one is due.
    """
    check_video_path(path)
    coming = iter(pictures)
    first = list(islice(coming, _RATE_SAMPLES))
    if not first:
        raise InputError(f"there are no frames to draw in {path}. Check the scene's sources.")
    rate = _frame_rate([time for time, _ in first])
    with replacing(path) as partial, av.open(f"file:{partial}", "w", options=_MUXING) as video:
        stream = video.add_stream("libx264", Fraction(str(rate)), _ENCODING)
        stream.height, stream.width = first[0][1].shape[:2]
        stream.pix_fmt, stream.codec_context.colorspace = "yuv420p", _BT601
        for number, picture in enumerate(_evenly(chain(first, coming), rate)):
            frame = av.VideoFrame.from_ndarray(picture, "bgr24")
            frame.pts = number
            video.mux(stream.encode(frame))
        video.mux(stream.encode())


def _evenly(pictures: Iterator[tuple[float, np.ndarray]], rate: float) -> Iterator[np.ndarray]:
    """The pictures, repeated or left out so that they play in real time at a fixed rate."""
    (time, shown), backlog = next(pictures), 0.0  # frames
    for next_time, picture in pictures:
        step = next_time - time
        backlog += min(step, _LONGEST_PAUSE) * rate if step > 0 else 1
        yield from repeat(shown, round(backlog))
        time, shown, backlog = next_time, picture, backlog - round(backlog)
    yield shown


def _frame_rate(times: list[float]) -> float:
    """The rate at which the shorter steps take one frame."""
    steps = np.diff(times)
    if not (steps > 0).any():
        return _USUAL_RATE
    return round(float(np.clip(1 / np.percentile(steps[steps > 0], 15), *_RATES)), 2)
