"""A scene's sources as one stream of frame sets."""

import heapq
import math
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, NamedTuple

import cv2
import numpy as np

from ..data import FrameSet, View
from ..errors import InputError, InputWarning
from .sources import Source, open_source

if TYPE_CHECKING:
    from ..scene import Scene

_UNEQUAL = 1.0  # seconds by which a camera may end early without a warning


@dataclass(frozen=True)
class _Stream:
    camera: int
    kind: str  #: The field of View that it fills.
    source: Source
    fps: float
    offset: float

    def time(self, number: int) -> float:
        """When a picture was taken. Beyond its stamps a source is taken to go on evenly."""
        stamps = self.source.stamps
        if stamps is None:
            return number / self.fps + self.offset
        known = min(number, len(stamps) - 1)
        return float(stamps[known]) + (number - known) / self.fps + self.offset

    def nearest(self, time: float) -> int:
        """The inverse of `time`. A tie goes to the later picture."""
        stamps, own = self.source.stamps, time - self.offset
        if stamps is None:
            place = own * self.fps
        else:
            after = int(np.searchsorted(stamps, own))
            known = min(after, len(stamps) - 1)
            step = stamps[after] - stamps[after - 1] if 0 < after < len(stamps) else 1 / self.fps
            place = known + (own - stamps[known]) / step
        return math.floor(place + 0.5 + 1e-6)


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
        self._names = [entry.name for entry in scene.cameras]
        self._threaded = scene.settings.run.threads != 1
        streams = [s for index in range(len(self._names)) for s in _streams(scene, index)]
        self._streams = _on_one_time_line(streams)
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
            ends = [-math.inf] * len(self._names)
            for frame, pictures in groupby(merged, key=lambda picture: picture.frame):
                now = self._clock.time(frame)
                parts: list[dict] = [{} for _ in self._names]
                for stream, own in groupby(pictures, key=lambda picture: picture.stream):
                    *_, time, pixels = min(own, key=lambda picture: abs(picture.time - now))
                    parts[stream.camera].update({stream.kind: pixels, "time": time})
                    ends[stream.camera] = time + 1 / stream.fps
                yield FrameSet(frame, now, tuple(View(**part) if part else None for part in parts))
        self._warn_of_early_ends(ends)

    def _warn_of_early_ends(self, ends: list[float]) -> None:
        for name, end in zip(self._names, ends, strict=True):
            if end == -math.inf:
                problem = "ends before the recording starts. Check its `time_offset`."
            elif max(ends) - end > _UNEQUAL:
                problem = f"ends {max(ends) - end:.1f} s before the last, which went on without it."
            else:
                continue
            warnings.warn(f"camera '{name}' {problem}", InputWarning, stacklevel=2)

    def _read(self, stream: _Stream) -> Generator[_Picture, None, None]:
        for number, pixels in stream.source.pictures():
            time = stream.time(number)
            frame = number if stream is self._clock else self._clock.nearest(time)
            if stream.kind == "mask":
                pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
            if frame >= 0:
                yield _Picture(frame, stream, time, pixels)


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
                fps = source.fps if source.stamps is not None else scene.fps or source.fps
                if fps is None:
                    raise InputError(f"{path} has no frame rate. Add `fps` to the scene.")
                streams.append(_Stream(index, kind, source, fps, entry.time_offset))
    except InputError as error:
        raise InputError(f"{scene.path}: camera '{entry.name}': {error}") from None
    return streams


def _on_one_time_line(streams: list[_Stream]) -> list[_Stream]:
    """Beside sources that count from 0, the earliest of the stamps becomes 0."""
    starts = [float(s.source.stamps[0]) for s in streams if s.source.stamps is not None]
    if len(starts) == len(streams):
        return streams
    return [
        s if s.source.stamps is None else replace(s, offset=s.offset - min(starts)) for s in streams
    ]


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
