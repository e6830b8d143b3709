"""What is remembered of each pixel, and how it learns."""

from typing import NamedTuple

import numpy as np

from ..data import BACKGROUND, SHADOW
from ..jit import Int, inline, kernel

_FOLLOW_TIME = 4.0  # seconds in which the background follows a slow change
_NOISE_TIME = 20.0  # and in which the noise estimate does
_NOISE_MARGIN = 4.0  # A change counts when it is this many times the usual one.
_STARTING_NOISE = 2.0
_BLACK_SHARE = 0.4  # of the threshold that applies to black; all of it applies to mid grey
_BALANCE_STEP = 53  # pixels; a prime, so that the samples do not line up
_SHADOW_STAYS = 1.5  # seconds, after which a still shadow is a change of light
TICKS = 20  #: A second. Stillness is counted in these.
_LONGEST_STEP = 30 * TICKS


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
        np.zeros(shape, np.int32),
    )
    nothing = np.zeros(shape, np.uint8)
    learn(memory, background, nothing, nothing, 0.0, threshold, 1.0)
    return memory


@inline
def distance(a: np.ndarray, i: Int, b: np.ndarray, j: Int) -> Int:
    """How much pixel `i` of one flat BGR picture differs from pixel `j` of another."""
    total = np.int64(0)
    for channel in range(3):
        total += abs(np.int64(a[3 * i + channel]) - np.int64(b[3 * j + channel]))
    return total


@inline
def absorb(
    now: np.ndarray,
    mean: np.ndarray,
    background: np.ndarray,
    covered: np.ndarray,
    i: Int,
    for_good: bool,
) -> None:
    """Make pixel `i` background. Unless `for_good`, what it covers is remembered."""
    for j in range(3 * i, 3 * i + 3):
        covered[j] = now[j] if for_good else background[j]
        mean[j] = background[j] = now[j]


@kernel
def marked(mask: np.ndarray) -> np.ndarray:
    """`np.flatnonzero` for a mask that is mostly zero, eight pixels at a time."""
    labels = mask.reshape(-1)
    words = labels[: len(labels) // 8 * 8].view(np.uint64)
    found, count = np.empty(len(labels), np.uint32), 0
    for word in range(len(words) + 1):
        if word == len(words) or words[word]:
            for i in range(8 * word, min(8 * word + 8, len(labels))):
                found[count] = i
                count += labels[i] != 0
    return found[:count]


@kernel
def _balance(
    now: np.ndarray, mean: np.ndarray, labels: np.ndarray, guarded: np.ndarray, channel: Int
) -> np.float32:
    """The factor with which learning from a picture leaves the mean's overall level as it is.

    The exposure is measured against the mean, so the least bias would let the two drift apart.
    """
    remembered = seen = 1.0
    for i in range(0, len(labels), _BALANCE_STEP):
        if labels[i] == BACKGROUND and guarded[i] == 0:
            remembered, seen = remembered + mean[3 * i + channel], seen + now[3 * i + channel]
    return np.float32(remembered / seen)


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
    ticks = min(round(elapsed * TICKS), _LONGEST_STEP)

    # Follow slow changes of the background and of its noise.
    follow = np.float32(1 - np.exp(-elapsed / _FOLLOW_TIME))
    listen = np.float32(1 - np.exp(-elapsed / _NOISE_TIME))
    zero, half, quarter = np.float32(0), np.float32(0.5), np.float32(0.25)
    white = np.float32(255)
    floor = np.float32(threshold * _BLACK_SHARE)
    slope = np.float32(threshold * (1 - _BLACK_SHARE) / 128)
    to_b = _balance(now, mean, labels, guarded, np.int64(0))
    to_g = _balance(now, mean, labels, guarded, np.int64(1))
    to_r = _balance(now, mean, labels, guarded, np.int64(2))
    for i in range(len(labels)):
        free = guarded[i] == 0
        rate = follow if free & (labels[i] == BACKGROUND) else zero
        b, g, r = mean[3 * i], mean[3 * i + 1], mean[3 * i + 2]
        db, dg = np.float32(now[3 * i]) * to_b - b, np.float32(now[3 * i + 1]) * to_g - g
        dr = np.float32(now[3 * i + 2]) * to_r - r
        b, g, r = b + rate * db, g + rate * dg, r + rate * dr
        mean[3 * i], mean[3 * i + 1], mean[3 * i + 2] = b, g, r
        background[3 * i] = np.int32(min(b + half, white))
        background[3 * i + 1] = np.int32(min(g + half, white))
        background[3 * i + 2] = np.int32(min(r + half, white))
        least = floor + slope * min((b + g + g + r) * quarter, np.float32(128))
        change = min(abs(db + dg + dg + dr) * quarter, least)
        usual = noise[i] + (listen if free else zero) * (change - noise[i])
        noise[i] = usual
        still[i] = 0 if labels[i] == BACKGROUND else still[i]
        limits[i] = np.int32(min(max(least, np.float32(_NOISE_MARGIN) * usual), white))

    # Take in what has lain still, and at once what shows the covered background again.
    count = 0
    for i in marked(mask):
        if distance(now, i, last, i) > 2 * limits[i]:
            still[i] = 0
            continue
        still[i] = min(still[i] + ticks, 1 << 30)
        count += 1
        patience = _SHADOW_STAYS if labels[i] == SHADOW else absorb_after
        if guarded[i] == 0 and still[i] > patience * TICKS:
            absorb(now, mean, background, covered, i, False)
        elif distance(now, i, covered, i) < limits[i]:
            absorb(now, mean, background, covered, i, True)
    for j in range(len(now)):
        last[j] = now[j]
    return count
