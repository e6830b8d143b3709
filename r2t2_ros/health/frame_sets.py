"""Checking the frame sets that a program gives: their views, and their times."""

import math
import warnings
from numbers import Real

from ..data import FrameSet
from ..errors import InputError, InputWarning
from ..scene import Scene
from ..scene.time_steps import LONGEST_PAUSE

_LONG_STEPS, _SKIPPED = 3, 5  # in a row, which are no accident
_UNITS = {"milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_USUAL_STEP = 0.07  # seconds
_SECONDS = "`FrameSet.time` and `View.time` must be in seconds"


class FrameSetCheck:
    """Raises InputError for a frame set that cannot be used, and warns once of doubtful times."""

    def __init__(self, scene: Scene) -> None:
        self._cameras = scene.cameras
        self._time: float | None = None
        self._long = self._skipped = 0
        self._told: set[str] = set()

    def __call__(self, frames: FrameSet) -> None:
        if len(frames.views) != len(self._cameras):
            raise InputError(
                f"frame {frames.frame} has {len(frames.views)} views for {len(self._cameras)} "
                "cameras. Give one per camera, and None for a camera that gave nothing."
            )
        _need_finite(frames.time, f"frame {frames.frame}")
        for entry, view in zip(self._cameras, frames.views, strict=True):
            if view is not None and view.pose is not None and not entry.moving:
                raise InputError(
                    f"camera '{entry.name}' got a `pose`, but it is fixed. Leave that out, or say "
                    "`moving: true` in the scene."
                )
            if view is not None and view.time is not None:
                _need_finite(view.time, f"frame {frames.frame} of camera '{entry.name}'")
                if abs(view.time - frames.time) > LONGEST_PAUSE:
                    self._warn(
                        entry.name,
                        f"camera '{entry.name}' has the time {view.time:g} in frame {frames.frame},"
                        f" whose time is {frames.time:g}. {_SECONDS}, on one clock.",
                    )
        self._check_step(frames)

    def _check_step(self, frames: FrameSet) -> None:
        step, self._time = (None if self._time is None else frames.time - self._time), frames.time
        if step is None:
            return
        self._long = self._long + 1 if step >= LONGEST_PAUSE else 0
        self._skipped = self._skipped + 1 if step <= 0 else 0
        if self._long == _LONG_STEPS:
            unit = min(_UNITS, key=lambda name: abs(math.log(step / _UNITS[name] / _USUAL_STEP)))
            self._warn(
                "long",
                f"the times of the frame sets go up by {step:g} at frame {frames.frame}, which is "
                f"too far to follow anyone. {_SECONDS}; if these are {unit}, divide them by "
                f"{_UNITS[unit]:,.0f}.",
            )
        if self._skipped == _SKIPPED:
            self._warn(
                "skipped",
                f"the times of the frame sets {'go back' if step else 'stand still'} at frame "
                f"{frames.frame}, so no one is tracked. {_SECONDS}, and increase.",
            )

    def _warn(self, subject: str, words: str) -> None:
        if subject not in self._told:
            self._told.add(subject)
            warnings.warn(words, InputWarning, stacklevel=4)


def _need_finite(time: object, owner: str) -> None:
    if not isinstance(time, (float, Real)) or not math.isfinite(time):
        raise InputError(f"{owner} has the time {time!r}. {_SECONDS}, as finite numbers.")
