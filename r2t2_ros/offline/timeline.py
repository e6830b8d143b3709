"""Time that runs only forward, for a recording whose clock was set back or that starts over."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from ..data import FrameSet
from ..sync.recordings import in_forward_time
from .rows import TICK


class Timeline:
    """Keeps the ticks of a recording as it is read, in running time and as they were stamped."""

    def __init__(self) -> None:
        self._ticks, self._stamps = bytearray(), bytearray()

    def running(self, recording: Iterable[FrameSet]) -> Iterator[FrameSet]:
        """The frame sets in running time, without the repeated and late ones."""
        latest = -math.inf
        for stamp, frames in in_forward_time(recording):
            if frames.time > latest:
                latest = frames.time
                self._ticks += np.array((frames.frame, latest), TICK).tobytes()
                self._stamps += np.float64(stamp).tobytes()
                yield frames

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
    """Copies of stamped rows and ticks for a chart, in which a step back takes one usual frame."""
    steps = np.diff(clock["time"])
    if (steps > 0).all():
        return rows, clock
    rows, clock = rows.copy(), clock.copy()
    steps[steps <= 0] = np.median(np.abs(steps))
    clock["time"][1:] = clock["time"][0] + np.cumsum(steps)
    rows["time"] = clock["time"][np.searchsorted(clock["frame"], rows["frame"])]
    return rows, clock
