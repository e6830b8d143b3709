"""A scene's sources as one stream of frame sets."""

import heapq
import math
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import cv2
import numpy as np

from ..data import FrameSet, View
from ..errors import InputError, InputWarning
from .camera_files import CameraFiles, frames_of_boxes
from .sources import Images, Source, open_source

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

    def box_frame(self, number: int) -> int:
        """What a file of boxes calls a picture: from 1, unless the images are numbered."""
        return number + (not isinstance(self.source, Images) or self.source.stamps is not None)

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
    number: int
    time: float
    pixels: np.ndarray


_Views = dict[int, tuple[View, int]]  #: By camera: its view, and the frame of its boxes.


class Recording:
    """The frame sets of a scene's videos and image folders. It can be iterated more than once.

    The first of the fastest cameras sets the frame numbers and times. Every other picture joins
    the frame nearest to it in time, and keeps its own stamp.
    """

    def __init__(self, scene: "Scene") -> None:
        self._cameras, self._threaded = scene.cameras, scene.settings.run.threads != 1
        opened = [_open(scene, index) for index in range(len(scene.cameras))]
        self._files = [files for _, files in opened]
        self._streams = _on_one_time_line([stream for own, _ in opened for stream in own])
        self._box_frames: list[int] = []
        if self._streams:
            self._clock = max(self._streams, key=lambda stream: round(stream.fps, 1))
            self._fps = self._clock.fps
        elif scene.fps:
            self._fps = scene.fps
            self._box_frames = frames_of_boxes(n for f in self._files for n in f.boxes or ())
        else:
            raise InputError(f"{scene.path}: boxes have no frame rate. Add `fps` to the scene.")

    def __len__(self) -> int:
        """The number of frame sets, as far as the files' headers tell."""
        return max((s.source.count for s in self._streams), default=len(self._box_frames))

    def __bool__(self) -> bool:
        return True

    def __iter__(self) -> Iterator[FrameSet]:
        return (frames for frames, _ in self.numbered())

    def numbered(self) -> Iterator[tuple[FrameSet, list[int]]]:
        """Each frame set, with the number that each camera's file of boxes has for it."""
        empty: _Views = {}
        bare = ((frame, frame / self._fps, empty) for frame in self._box_frames)
        for frame, now, given in self._pictures() if self._streams else bare:
            views, numbers = [], []
            for index, (entry, files) in enumerate(zip(self._cameras, self._files, strict=True)):
                view, number = given.get(index, (None, 0))
                if not entry.source and not entry.mask_source:
                    lead = round(entry.time_offset * self._fps)
                    view, number = (
                        View(time=now + entry.time_offset - lead / self._fps),
                        frame - lead,
                    )
                views.append(view and files.completed(view, number))
                numbers.append(number)
            yield FrameSet(frame, now, tuple(views)), numbers
        for files in self._files:
            files.report()

    def _pictures(self) -> Iterator[tuple[int, float, _Views]]:
        with ExitStack() as stack:
            feeds = [stack.enter_context(closing(self._read(s))) for s in self._streams]
            if self._threaded:
                feeds = [stack.enter_context(closing(_read_ahead(feed))) for feed in feeds]
            merged = heapq.merge(*feeds, key=lambda picture: picture.frame)
            ends = {stream.camera: -math.inf for stream in self._streams}
            for frame, pictures in groupby(merged, key=lambda picture: picture.frame):
                now, views = self._clock.time(frame), _Views()
                for stream, own in groupby(pictures, key=lambda picture: picture.stream):
                    *_, number, time, pixels = min(own, key=lambda p: abs(p.time - now))
                    view, number = views.get(stream.camera, (View(), stream.box_frame(number)))
                    parts: dict[str, Any] = {stream.kind: pixels, "time": time}
                    views[stream.camera] = replace(view, **parts), number
                    ends[stream.camera] = time + 1 / stream.fps
                yield frame, now, views
        self._warn_of_early_ends(ends)

    def _warn_of_early_ends(self, ends: dict[int, float]) -> None:
        last = max(ends.values())
        for index, end in ends.items():
            name = self._cameras[index].name
            if end == -math.inf:
                problem = "ends before the recording starts. Check its `time_offset`."
            elif last - end > _UNEQUAL:
                problem = f"ends {last - end:.1f} s before the last, which went on without it."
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
                yield _Picture(frame, stream, number, time, pixels)


def _open(scene: "Scene", index: int) -> tuple[list[_Stream], CameraFiles]:
    entry = scene.cameras[index]
    paths = {"image": entry.source, "mask": entry.mask_source}
    streams = []
    try:
        if not any(paths.values()) and not entry.detections:
            raise InputError(
                "there is nothing to read. Give it a `source` or a `mask_source`, or `detections`."
            )
        for kind, path in paths.items():
            if path is not None:
                source = open_source(path)
                fps = source.fps if source.stamps is not None else scene.fps or source.fps
                if fps is None:
                    raise InputError(f"{path} has no frame rate. Add `fps` to the scene.")
                streams.append(_Stream(index, kind, source, fps, entry.time_offset))
        return streams, CameraFiles(entry)
    except InputError as error:
        raise InputError(f"{scene.path}: camera '{entry.name}': {error}") from None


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
    """The frame sets of a scene's files, in order of time."""
    return Recording(scene)
