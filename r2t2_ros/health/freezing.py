"""Telling a frozen picture from a still room.

A sensor's noise changes every part of every picture, so a camera that had noise and now repeats
itself is frozen. An encoder may remove that noise. Then only other cameras can tell.
"""

import math
from collections import deque

from .thumbnail import EVERYWHERE, Change

PATIENCE = 1.2  #: Seconds for which a picture may be repeated.
_BRIEF = 0.15  # The same for a camera with noise, whose repeats are stale for certain.
_LONGER = 1.5  # times its own longest repeats, if that is more
_MOVED = 3  # samples that show motion
_NOISY, _MOST_NOISE = 1.5, 3.0  # seconds of noise that are convincing, and that are counted
_LONGEST_STEP = 0.5  # seconds that one picture counts for
_REPEATS = 0.3  # the share of exact repeats that no camera with noise has
_HOLDS = 8  # How long a picture was repeated is remembered for so many of them.


class Stillness:
    """Follows how a camera's pictures change."""

    def __init__(self) -> None:
        self._time = math.inf
        self._changed = self._moved = math.inf
        self._noise = self._repeats = 0.0
        self._motion = 0
        self._holds: deque[float] = deque([0.0], _HOLDS)

    def step(self, change: Change, time: float) -> None:
        """Take in the next picture."""
        elapsed, self._time = time - self._time, time
        if elapsed < 0:
            self._changed = self._moved = time
            return
        if elapsed > PATIENCE:  # Time without pictures is no time without change.
            self._changed += elapsed - _LONGEST_STEP
            self._moved += elapsed - _LONGEST_STEP
        self._repeats += (1 - math.exp(-2 * elapsed)) * ((change.mean == 0) - self._repeats)
        if change.mean == 0:
            return
        held, self._changed = time - self._changed, time
        self._holds.append(held - elapsed)
        noise = min(held, _LONGEST_STEP) * (1 if change.spread >= EVERYWHERE else -1)
        self._noise = min(max(self._noise + noise, 0), _MOST_NOISE) if held < PATIENCE else 0.0
        self._motion += change.moved
        if self._motion >= _MOVED:
            self._moved, self._motion = time, 0

    @property
    def lost_noise(self) -> bool:
        """Whether it had noise, and now repeats a picture for longer than it usually does."""
        held = self._time - self._changed
        return held > _BRIEF and self._noise >= _NOISY and held > self._usual(_BRIEF)

    @property
    def stalled_for(self) -> float:
        """The seconds in which nothing has moved, if many of the pictures were exact repeats."""
        return self._time - self._moved if self._repeats > _REPEATS else 0.0

    @property
    def patience(self) -> float:
        """The seconds of that which are no fault, as the camera may usually repeat its pictures."""
        return self._usual(PATIENCE)

    def _usual(self, least: float) -> float:
        return max(least, _LONGER * max(self._holds))
