"""Telling where something was from where something is.

Someone who was there when the background was learnt leaves a still patch of foreground behind. Its
outline is in the background, and not in the picture.
"""

import cv2
import numpy as np

from ..data import BACKGROUND
from ..jit import kernel
from .memory import TICKS, Memory, absorb, distance, marked

_CONTRAST = 2.0  # how much stronger the outline must be in the background than in the picture
_LEAD = 300.0  # and by how many levels in all, so that scraps are left alone
_ACROSS = 2  # pixels to each side of the outline at which contrast is taken
_JOINED = 0.15  # share of its outline that a lone patch may have with moving foreground
_STILL = TICKS // 5


def clear_ghosts(memory: Memory, level: np.ndarray, mask: np.ndarray) -> None:
    """Take such patches into the background."""
    still = (memory.still >= _STILL).view(np.uint8)
    left, top, width, height = cv2.boundingRect(still)
    if width:
        patches, window = (
            np.zeros(mask.shape, np.int32),
            np.s_[top : top + height, left : left + width],
        )
        count, patches[window] = cv2.connectedComponents(still[window])
        _clear(memory, level, mask, marked(still), patches, count)


@kernel
def _clear(
    memory: Memory,
    level: np.ndarray,
    mask: np.ndarray,
    members: np.ndarray,
    patches: np.ndarray,
    count: int,
) -> None:
    now, labels, patch = level.reshape(-1), mask.reshape(-1), patches.reshape(-1)
    mean, background = memory.mean.reshape(-1), memory.background.reshape(-1)
    covered, support, width = memory.covered.reshape(-1), memory.support.reshape(-1), mask.shape[1]
    lead, alone = np.full(count, -_LEAD), np.zeros(count)
    for i in members:
        for step in (1, -1, width, -width):
            inner, outer = i - (_ACROSS - 1) * step, i + _ACROSS * step
            if min(inner, outer) < 0 or max(inner, outer) >= len(labels) or patch[i + step]:
                continue
            alone[patch[i]] += _JOINED - (labels[i + step] != BACKGROUND)
            if labels[i + step] == BACKGROUND and labels[outer] == BACKGROUND:
                lead[patch[i]] += distance(background, inner, background, outer)
                lead[patch[i]] -= _CONTRAST * distance(now, inner, now, outer)
    # The still part of a dark person before dark furniture can pass the test too. So a patch that
    # touches moving foreground goes only where it has shown for longer than the background has.
    for i in members:
        if lead[patch[i]] > 0 and (alone[patch[i]] > 0 or support[i] < 0):
            absorb(now, mean, background, covered, i, True)
