"""How much brighter a picture is than its background."""

import numpy as np

from ..data import BACKGROUND
from ..jit import kernel

_SAMPLES_ACROSS = 28
_DARK, _CLIPPED = 16, 250  # Ratios of values beyond these say nothing.
_FEWEST = 30


@kernel
def estimate_gain(
    image: np.ndarray, background: np.ndarray, mask: np.ndarray, last: np.ndarray
) -> np.ndarray:
    """Per channel, the median ratio over what `mask` calls background; `last` if too little is.

    The image may be a whole number of times as large as the background.
    """
    (height, width), scale = mask.shape, len(image) // len(mask)
    stride = max(width // _SAMPLES_ACROSS, 1)
    ratios = np.empty((height // stride + 1) * (width // stride + 1), np.float32)
    gain = last.copy()
    for channel in range(3):
        count = 0
        for y in range(stride // 2, height, stride):
            for x in range(stride // 2, width, stride):
                now, then = image[y * scale, x * scale, channel], background[y, x, channel]
                if mask[y, x] == BACKGROUND and 0 < now < _CLIPPED and _DARK < then < _CLIPPED:
                    ratios[count] = now / then
                    count += 1
        if count >= _FEWEST:
            gain[channel] = np.median(ratios[:count])
    return gain
