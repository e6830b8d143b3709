"""What is remembered of each pixel, and how it learns."""

from typing import NamedTuple

import cv2
import numpy as np

from ..data import BACKGROUND
from ..jit import inline, kernel

_FOLLOW_TIME = 4.0  # seconds in which the background follows a slow change
_NOISE_TIME = 20.0  # and in which the noise estimate does
_NOISE_MARGIN = 4.0  # A change counts when it is this many times the usual one.
_STARTING_NOISE = 2.0
_BLACK_SHARE = 0.4  # of the threshold that applies to black; all of it applies to mid grey
_TICKS = 20  # a second, in which stillness is counted
_GHOST_AFTER = 0.2  # seconds of stillness before a patch is tested
_GHOST_CALM = 0.85  # share of the patch that must be still
_GHOST_CONTRAST = 2.0  # how much stronger its outline must be in the background than in the picture
_GHOST_LEAD = 300.0  # and by how many levels in all, so that scraps of a person are left alone
_OUTLINE = 2  # pixels to each side of the outline at which contrast is taken


class Memory(NamedTuple):
    """Pictures are at the exposure of the first background."""

    mean: np.ndarray  #: float32 BGR.
    background: np.ndarray  #: The mean, rounded.
    covered: np.ndarray  #: The background before the last thing that was taken into it.
    last: np.ndarray  #: The picture at the last update.
    noise: np.ndarray  #: The usual change of brightness.
    limits: np.ndarray  #: The change that counts as foreground.
    still: np.ndarray  #: Ticks for which foreground has not changed.


def remember(background: np.ndarray, threshold: int) -> Memory:
    """A new memory of a BGR picture."""
    shape = background.shape[:2]
    memory = Memory(
        background.astype(np.float32),
        background.copy(),
        background.copy(),
        background.copy(),
        np.full(shape, _STARTING_NOISE, np.float32),
        np.empty(shape, np.uint8),
        np.zeros(shape, np.uint16),
    )
    nothing = np.zeros(shape, np.uint8)
    learn(memory, background, nothing, nothing, 0.0, threshold, 1.0)
    return memory


@inline
def _distance(a: np.ndarray, i: int, b: np.ndarray, j: int) -> int:
    total = 0
    for channel in range(3):
        total += abs(np.int64(a[3 * i + channel]) - np.int64(b[3 * j + channel]))
    return total


@inline
def _absorb(
    now: np.ndarray,
    mean: np.ndarray,
    background: np.ndarray,
    covered: np.ndarray,
    i: int,
    for_good: bool,
) -> None:
    for j in range(3 * i, 3 * i + 3):
        covered[j] = now[j] if for_good else background[j]
        mean[j] = background[j] = now[j]


@kernel
def learn(
    memory: Memory,
    level: np.ndarray,
    mask: np.ndarray,
    people: np.ndarray,
    elapsed: float,
    threshold: int,
    absorb_after: float,
) -> int:
    """Learn from a picture, except where `people` is set. Returns the count of still pixels."""
    now, labels, guarded = level.reshape(-1), mask.reshape(-1), people.reshape(-1)
    mean, background = memory.mean.reshape(-1), memory.background.reshape(-1)
    covered, last = memory.covered.reshape(-1), memory.last.reshape(-1)
    noise, limits = memory.noise.reshape(-1), memory.limits.reshape(-1)
    still = memory.still.reshape(-1)

    # Follow slow changes of the background and of its noise.
    follow = np.float32(1 - np.exp(-elapsed / _FOLLOW_TIME))
    listen = np.float32(1 - np.exp(-elapsed / _NOISE_TIME))
    zero, half, quarter = np.float32(0), np.float32(0.5), np.float32(0.25)
    floor = np.float32(threshold * _BLACK_SHARE)
    slope = np.float32(threshold * (1 - _BLACK_SHARE) / 128)
    for i in range(len(labels)):
        free = guarded[i] == 0
        rate = follow if free & (labels[i] == BACKGROUND) else zero
        b, g, r = mean[3 * i], mean[3 * i + 1], mean[3 * i + 2]
        db, dg = np.float32(now[3 * i]) - b, np.float32(now[3 * i + 1]) - g
        dr = np.float32(now[3 * i + 2]) - r
        b, g, r = b + rate * db, g + rate * dg, r + rate * dr
        mean[3 * i], mean[3 * i + 1], mean[3 * i + 2] = b, g, r
        background[3 * i] = np.int32(b + half)
        background[3 * i + 1] = np.int32(g + half)
        background[3 * i + 2] = np.int32(r + half)
        least = floor + slope * min((b + g + g + r) * quarter, np.float32(128))
        change = min(abs(db + dg + dg + dr) * quarter, least)
        usual = noise[i] + (listen if free else zero) * (change - noise[i])
        noise[i] = usual
        limits[i] = np.int32(min(max(least, np.float32(_NOISE_MARGIN) * usual), np.float32(255)))

    # Take in what has lain still, and at once what shows the covered background again.
    ticks, count = max(round(elapsed * _TICKS), 1), 0
    for i in range(len(labels)):
        if labels[i] == BACKGROUND or _distance(now, i, last, i) > 2 * limits[i]:
            still[i] = 0
            continue
        still[i] = min(still[i] + ticks, 60_000)
        count += 1
        if guarded[i] == 0 and still[i] > absorb_after * _TICKS:
            _absorb(now, mean, background, covered, i, False)
        elif _distance(now, i, covered, i) < limits[i]:
            _absorb(now, mean, background, covered, i, True)
    for j in range(len(now)):
        last[j] = now[j]
    return count


def clear_ghosts(memory: Memory, level: np.ndarray, mask: np.ndarray) -> None:
    """Take in still patches whose outline is in the background rather than in the picture.

    Such a patch is where something was, not where something is.
    """
    count, patches = cv2.connectedComponents(mask, connectivity=8, ltype=cv2.CV_32S)
    _clear_patches(memory, level, mask, patches, count)


@kernel
def _clear_patches(
    memory: Memory, level: np.ndarray, mask: np.ndarray, patches: np.ndarray, count: int
) -> None:
    now, labels, patch = level.reshape(-1), mask.reshape(-1), patches.reshape(-1)
    mean, background = memory.mean.reshape(-1), memory.background.reshape(-1)
    covered, width = memory.covered.reshape(-1), mask.shape[1]
    still = memory.still.reshape(-1)
    lead, calm = np.full(count, -_GHOST_LEAD), np.zeros(count)
    members = np.flatnonzero(patch)
    for i in members:
        calm[patch[i]] += (still[i] >= _GHOST_AFTER * _TICKS) - _GHOST_CALM
        for step in (1, -1, width, -width):
            inner, outer = i - (_OUTLINE - 1) * step, i + _OUTLINE * step
            inside = min(inner, outer) >= 0 and max(inner, outer) < len(labels)
            if inside and labels[i + step] == BACKGROUND and labels[outer] == BACKGROUND:
                lead[patch[i]] += _distance(background, inner, background, outer)
                lead[patch[i]] -= _GHOST_CONTRAST * _distance(now, inner, now, outer)
    for i in members:
        if lead[patch[i]] > 0 and calm[patch[i]] > 0:
            _absorb(now, mean, background, covered, i, True)
