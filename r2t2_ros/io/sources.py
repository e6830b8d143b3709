"""One camera's pictures, from a video, a folder of images or a single image."""

import os
import warnings
from collections.abc import Generator
from pathlib import Path

import cv2
import numpy as np

from ..errors import InputError, InputWarning
from . import image_names as names

os.environ.setdefault("OPENCV_FFMPEG_LOGLEVEL", "-8")  # We report a bad video ourselves, once.

_IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".pgm", ".ppm", ".tif", ".tiff", ".webp"}
_HEADER_SLACK = 5  # Headers often count a few frames that do not decode.

Pictures = Generator[tuple[int, np.ndarray], None, None]


def _open_video(path: Path) -> cv2.VideoCapture:
    # Cameras are decoded side by side, so one thread each is enough and saves FFmpeg's buffers.
    threads = getattr(cv2, "CAP_PROP_N_THREADS", None)
    video = cv2.VideoCapture(str(path), cv2.CAP_FFMPEG, [threads, 1] if threads else [])
    return video if video.isOpened() else cv2.VideoCapture(str(path))


class Video:
    """A video file. Its frames are numbered from 0."""

    stamps: np.ndarray | None = None

    def __init__(self, path: Path) -> None:
        self.path = path
        video = _open_video(path)
        if not video.isOpened():
            raise InputError(f"{path} is not a video that OpenCV can decode. Convert it to MP4.")
        fps = video.get(cv2.CAP_PROP_FPS)
        self.fps: float | None = fps if 0 < fps < 1e4 else None
        self.count = max(int(video.get(cv2.CAP_PROP_FRAME_COUNT)), 0)
        video.release()

    def pictures(self) -> Pictures:
        """Each frame's number and BGR picture."""
        video, number = _open_video(self.path), 0
        try:
            while (frame := video.read())[0]:
                yield number, frame[1]
                number += 1
        finally:
            video.release()
        if number == 0:
            raise InputError(f"no frame of {self.path} can be decoded. Convert it to MP4.")
        if number < self.count - _HEADER_SLACK:
            message = f"{self.path} ends after {number} of its {self.count} frames."
            warnings.warn(message, InputWarning, stacklevel=2)


class Images:
    """Image files. Those named by time have `stamps`, and are numbered from 0 in that order."""

    fps: float | None = None
    stamps: np.ndarray | None = None

    def __init__(self, path: Path) -> None:
        self.path = path
        found = path.iterdir() if path.is_dir() else [path]
        files = [f for f in found if f.suffix.lower() in _IMAGE_SUFFIXES and f.name[0] != "."]
        if not files:
            raise InputError(f"{path} holds no images. Give a folder of images, or a video.")
        files = names.without_strays(files)
        self.count = len(files)
        if timed := names.stamped(files):
            self.stamps = np.array([stamp for stamp, _ in timed])
            self.fps = 1 / float(np.median(np.diff(self.stamps)))
            self._files = list(enumerate(file for _, file in timed))
        else:
            self._files = names.numbered(files)

    def pictures(self) -> Pictures:
        """Each readable file's number and BGR picture."""
        readable = 0
        for number, file in self._files:
            picture = _decoded(file)
            if picture is None:
                warnings.warn(f"{file} cannot be decoded; skipped.", InputWarning, stacklevel=2)
                continue
            readable += 1
            yield number, picture
        if not readable:
            raise InputError(f"no image in {self.path} can be decoded. Check the files.")


def _decoded(file: Path) -> np.ndarray | None:
    try:
        return cv2.imdecode(np.frombuffer(file.read_bytes(), np.uint8), cv2.IMREAD_COLOR)
    except (OSError, cv2.error):
        return None


Source = Video | Images


def open_source(path: Path) -> Source:
    """The pictures at a path."""
    try:
        if not path.exists():
            raise InputError(f"{path} does not exist. Paths are relative to the scene file.")
        is_images = path.is_dir() or path.suffix.lower() in _IMAGE_SUFFIXES
        return Images(path) if is_images else Video(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None


def first_picture(path: Path) -> np.ndarray:
    """The first BGR picture at a path."""
    return next(open_source(path).pictures())[1]


def picture_size(path: Path) -> tuple[int, int] | None:
    """Width and height of a source, or None if it cannot be read: a live run may not need it."""
    try:
        height, width = first_picture(path).shape[:2]
    except InputError:
        return None
    return width, height
