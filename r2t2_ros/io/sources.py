"""One camera's pictures, from a video, a folder of images, a single image or a live stream."""

import warnings
from copy import copy
from pathlib import Path
from typing import overload

import cv2
import numpy as np

from ..errors import InputError, InputWarning
from ..messages.jpeg import is_damaged_jpeg
from ..scene.address import Address
from . import image_names as names
from .stream import Stream
from .video import Pictures, Video

IMAGE_SUFFIXES = {".jpg", ".jpeg", ".png", ".bmp", ".pgm", ".ppm", ".tif", ".tiff", ".webp"}


class Images:
    """Image files. Those named by time have `stamps`, and are numbered from 0 in that order."""

    fps: float | None = None
    stamps: np.ndarray | None = None

    def __init__(self, path: Path, autorotate: bool = True) -> None:
        """With `autorotate`, pictures are turned as their EXIF orientation says."""
        self.path, self._autorotate = path, autorotate
        found = path.iterdir() if path.is_dir() else [path]
        files = [f for f in found if f.suffix.lower() in IMAGE_SUFFIXES and f.name[0] != "."]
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

    @property
    def numbers(self) -> tuple[int, int]:
        """The first and the last number."""
        return self._files[0][0], self._files[-1][0]

    def first(self) -> np.ndarray:
        """The first BGR picture."""
        return next(self.pictures())[1]

    def first_as_stored(self) -> np.ndarray:
        """The same, whatever its EXIF orientation says."""
        stored = copy(self)
        stored._autorotate = False
        return stored.first()

    def pictures(self, start: int = 0) -> Pictures:
        """Each readable file's number and BGR picture, from number `start` on."""
        readable = 0
        for number, file in (entry for entry in self._files if entry[0] >= start):
            picture = self._decoded(file)
            if picture is None:
                warnings.warn(f"{file} cannot be decoded; skipped.", InputWarning, stacklevel=2)
                continue
            readable += 1
            yield number, picture
        if not readable and start <= 0:
            raise InputError(f"no image in {self.path} can be decoded. Check the files.")

    def _decoded(self, file: Path) -> np.ndarray | None:
        flags = cv2.IMREAD_COLOR | (0 if self._autorotate else cv2.IMREAD_IGNORE_ORIENTATION)
        try:
            data = file.read_bytes()
            return (
                None
                if is_damaged_jpeg(data)
                else cv2.imdecode(np.frombuffer(data, np.uint8), flags)
            )
        except (OSError, cv2.error):
            return None


@overload
def open_source(source: Path, autorotate: bool = True) -> Video | Images: ...
@overload
def open_source(source: Address, autorotate: bool = True) -> Stream: ...
def open_source(source: Path | Address, autorotate: bool = True) -> Video | Images | Stream:
    """The pictures at a path or an address. `autorotate` obeys the rotation tag of a file."""
    if isinstance(source, Address):
        return Stream(source)
    try:
        if not source.exists():
            raise InputError(f"{source} does not exist. Paths are relative to the scene file.")
        is_images = source.is_dir() or source.suffix.lower() in IMAGE_SUFFIXES
        return (Images if is_images else Video)(source, autorotate)
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}. Check the path.") from None


def first_picture(source: Path | Address, autorotate: bool = True) -> np.ndarray:
    """The first BGR picture at a path or an address."""
    return open_source(source, autorotate).first()
