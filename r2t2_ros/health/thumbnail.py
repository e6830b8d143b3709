"""A few pixels of each picture, and how they have changed. Every picture pays for this."""

from typing import NamedTuple

import numpy as np

from ..jit import kernel

_SHAPE = (48, 64)
_PART = 8  # samples a side
_MOVED = 24  # grey levels
_DARK, _LIT_SHARE = 24, 0.02  # a grey level, and the share of a black picture that a clock lights


class Change(NamedTuple):
    """From one picture to the next."""

    mean: float  #: In grey levels.
    spread: float  #: The share of the picture's parts in which anything differs at all.
    moved: int  #: Samples that differ clearly from when that last happened.
    dark: bool


class Thumbnail:
    """Samples each picture on a grid."""

    def __init__(self) -> None:
        self._last, self._anchor = np.zeros((2, *_SHAPE), np.int16)

    def step(self, picture: np.ndarray) -> Change:
        """Compare a picture with the one before."""
        mean, spread, moved, lit = _compare(for_kernels(picture), self._last, self._anchor)
        return Change(mean, spread, moved, lit < _LIT_SHARE)


def is_dark(picture: np.ndarray) -> bool:
    """Whether a picture is black, but for noise and a clock."""
    return Thumbnail().step(picture).dark


def for_kernels(picture: np.ndarray) -> np.ndarray:
    """A picture as (height, width, channels) and read-only, so that one compilation serves all."""
    view = np.ascontiguousarray(picture).reshape(*picture.shape[:2], -1)
    view.setflags(write=False)
    return view


@kernel
def _compare(
    picture: np.ndarray, last: np.ndarray, anchor: np.ndarray
) -> tuple[float, float, int, float]:
    (height, width, channels), (rows, columns) = picture.shape, last.shape
    changed = np.zeros((rows // _PART, columns // _PART), np.int64)
    total = moved = lit = 0
    for i in range(rows):
        y, step = (2 * i + 1) * height // (2 * rows), width / (2 * columns)
        for j in range(columns):  # Odd rows are offset, so that no thin figure passes between.
            x = int((2 * j + i % 2) * step)
            value = np.int64(picture[y, x, 0]) + picture[y, x, channels // 2]
            value += picture[y, x, channels - 1]
            total += abs(value - last[i, j])
            changed[i // _PART, j // _PART] |= value != last[i, j]
            lit += value > 3 * _DARK
            last[i, j] = value
            if abs(value - anchor[i, j]) > 3 * _MOVED:
                moved, anchor[i, j] = moved + 1, value
    return total / (3 * last.size), changed.sum() / changed.size, moved, lit / last.size
