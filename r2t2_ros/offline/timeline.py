"""Time that runs only forward, for a recording whose clock was set back or that starts over."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..data import FrameSet
from ..scene.time_steps import LARGEST_STEP_BACK
from .rows import TICK

_PAUSE = 10.0  # seconds that a step back counts for, so that no motion is carried over it


class Timeline:
    """Keeps the ticks of a recording as it is read, in running time and as they were stamped."""

    def __init__(self) -> None:
        self._ticks, self._stamps = bytearray(), bytearray()

    def running(self, recording: Iterable[FrameSet]) -> Iterator[FrameSet]:
        """The frame sets in running time, without the repeated and late ones."""
        latest, shift = -math.inf, 0.0
        for frames in recording:
            if latest - LARGEST_STEP_BACK <= frames.time <= latest:
                continue
            shift += latest - frames.time + _PAUSE if frames.time < latest else 0.0
            latest = frames.time
            self._ticks += np.array((frames.frame, latest + shift), TICK).tobytes()
            self._stamps += np.float64(latest).tobytes()
            yield _shifted(frames, shift) if shift else frames

    @property
    def clock(self) -> np.ndarray:
        """Every TICK, in running time. Ask for it once the recording has been read."""
        return np.frombuffer(self._ticks, TICK)

    def stamped(self, rows: np.ndarray) -> np.ndarray:
        """A copy of rows or ticks, with the recording's own times in place of running time."""
        ticks, stamped = np.searchsorted(self.clock["time"], rows["time"]), rows.copy()
        stamped["time"] = np.frombuffer(self._stamps)[ticks]
        return stamped


def in_running_time(rows: np.ndarray, clock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Copies of stamped rows and ticks, in which a step back takes as long as a usual frame."""
    steps = np.diff(clock["time"])
    if (steps > 0).all():
        return rows, clock
    rows, clock = rows.copy(), clock.copy()
    steps[steps <= 0] = np.median(np.abs(steps))
    clock["time"][1:] = clock["time"][0] + np.cumsum(steps)
    rows["time"] = clock["time"][np.searchsorted(clock["frame"], rows["frame"])]
    return rows, clock


def _shifted(frames: FrameSet, shift: float) -> FrameSet:
    views = tuple(
        view if view is None or view.time is None else replace(view, time=view.time + shift)
        for view in frames.views
    )
    return FrameSet(frames.frame, frames.time + shift, views)
