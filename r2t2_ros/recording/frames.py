"""A scene's sources as one stream of frame sets."""

import heapq
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import cv2
import numpy as np

from ..data import FrameSet, View
from ..errors import InputError
from .sources import Source, open_source

if TYPE_CHECKING:
    from ..scene import Scene


@dataclass(frozen=True)
class _Stream:
    camera: int
    kind: str  #: The field of View that it fills.
    source: Source
    fps: float
    offset: float


class _Picture(NamedTuple):
    frame: int
    stream: _Stream
    time: float
    pixels: np.ndarray


class Recording:
    """The frame sets of a scene's videos and image folders. It can be iterated more than once.

    The first of the fastest cameras sets the frame numbers and times. Every other picture joins
    the frame nearest to it in time, and keeps its own stamp.
    """

    def __init__(self, scene: "Scene") -> None:
        self._cameras = len(scene.cameras)
        self._threaded = scene.settings.run.threads != 1
        self._streams = [s for index in range(self._cameras) for s in _streams(scene, index)]
        self._clock = max(self._streams, key=lambda stream: round(stream.fps, 1))

    def __len__(self) -> int:
        """The number of frame sets, as far as the files' headers tell."""
        return max(stream.source.count for stream in self._streams)

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[FrameSet]:
        with ExitStack() as stack:
            feeds = [stack.enter_context(closing(self._read(s))) for s in self._streams]
            if self._threaded:
                feeds = [stack.enter_context(closing(_read_ahead(feed))) for feed in feeds]
            merged = heapq.merge(*feeds, key=lambda picture: picture.frame)
            for frame, pictures in groupby(merged, key=lambda picture: picture.frame):
                parts: list[dict] = [{} for _ in range(self._cameras)]
                for _, stream, time, pixels in pictures:
                    parts[stream.camera].update({stream.kind: pixels, "time": time})
                views = tuple(View(**part) if part else None for part in parts)
                yield FrameSet(frame, frame / self._clock.fps + self._clock.offset, views)

    def _read(self, stream: _Stream) -> Generator[_Picture, None, None]:
        lead = (stream.offset - self._clock.offset) * self._clock.fps
        for number, pixels in stream.source.pictures():
            if stream.fps == self._clock.fps:
                frame = number + round(lead)
            else:
                frame = round(number * self._clock.fps / stream.fps + lead)
            if stream.kind == "mask":
                pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
            if frame >= 0:
                yield _Picture(frame, stream, number / stream.fps + stream.offset, pixels)


def _streams(scene: "Scene", index: int) -> list[_Stream]:
    entry = scene.cameras[index]
    paths = {"image": entry.source, "mask": entry.mask_source}
    streams = []
    try:
        if not any(paths.values()):
            raise InputError("there is nothing to read. Give it a `source` or a `mask_source`.")
        for kind, path in paths.items():
            if path is not None:
                source = open_source(path)
                fps = scene.fps or source.fps
                if fps is None:
                    raise InputError(f"{path} has no frame rate. Add `fps` to the scene.")
                streams.append(_Stream(index, kind, source, fps, entry.time_offset))
    except InputError as error:
        raise InputError(f"{scene.path}: camera '{entry.name}': {error}") from None
    return streams


def _read_ahead(feed: Iterator[_Picture]) -> Generator[_Picture, None, None]:
    """Decode the next picture on another thread while the caller works on this one."""
    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(next, feed, None)
        while (picture := coming.result()) is not None:
            coming = worker.submit(next, feed, None)
            yield picture


def read_frames(scene: "Scene") -> Recording:
    """The frame sets of a scene's `source` and `mask_source` entries, in order of time."""
    return Recording(scene)
