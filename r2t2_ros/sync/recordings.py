"""The frame sets of a scene: from its files, from its live cameras, or from a bag."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..data import FrameSet
from ..io.frames import Recording
from ..scene import Scene
from ..scene.time_steps import LARGEST_STEP_BACK, LONGEST_PAUSE
from .streams import LiveFrames, read_streams

if TYPE_CHECKING:
    from .bag import BagRecording

_ROUNDING = 1e-6  # seconds


def is_live(scene: Scene, bag: Path | None = None) -> bool:
    """Whether the frame sets would come from live cameras."""
    return bag is None and any(entry.stream for entry in scene.cameras)


def open_recording(
    scene: Scene, bag: Path | None
) -> "tuple[Scene, Recording | LiveFrames | BagRecording]":
    """The scene with what the bag or the live cameras add to it, and the frame sets."""
    if bag is None:
        return read_streams(scene) if is_live(scene) else (scene, Recording(scene))
    from .bag import read_bag  # Its library takes a while to load.

    return read_bag(scene, bag)


def read_frames(scene: Scene) -> Recording | LiveFrames:
    """The frame sets of a scene's sources, in order of time. Those of live cameras never end."""
    return read_streams(scene)[1] if is_live(scene) else Recording(scene)


def first_seconds(recording: Iterable[FrameSet], seconds: float) -> Iterator[FrameSet]:
    """The frame sets of so many seconds. A step back in time takes none."""
    elapsed, latest = 0.0, None
    for frames in recording:
        elapsed += 0.0 if latest is None else max(frames.time - latest, 0.0)
        if elapsed > seconds - _ROUNDING:
            return
        latest = frames.time
        yield frames


def in_forward_time(recording: Iterable[FrameSet]) -> Iterator[tuple[float, FrameSet]]:
    """Each frame set's own time, and the frame set on a clock that is never set back.

    A step back becomes a pause over which no motion is carried. Late frame sets stay late.
    """
    latest, shift = -math.inf, 0.0
    for frames in recording:
        if frames.time < latest - LARGEST_STEP_BACK:
            latest, shift = frames.time, shift + latest - frames.time + 2 * LONGEST_PAUSE
        latest = max(latest, frames.time)
        yield frames.time, _shifted(frames, shift) if shift else frames


def _shifted(frames: FrameSet, shift: float) -> FrameSet:
    views = tuple(
        view if view is None or view.time is None else replace(view, time=view.time + shift)
        for view in frames.views
    )
    return FrameSet(frames.frame, frames.time + shift, views)
