"""The thesis's background: approximate medians of grey and of saturation."""

from collections.abc import Sequence

import numpy as np

from ..data import FOREGROUND, Track
from ..jit import kernel
from ..settings.stages import SegmentationSettings
from .picture import Picture

_ONE = 64  # The medians are fixed point, so that they can move by less than a level a frame.
_DARKEST = 64  # Saturation is taken against at least this value, since in the dark it is noise.


def grey_and_saturation(image: np.ndarray) -> np.ndarray:
    """Both channels (2, height, width) of a BGR picture, in fixed point."""
    b, g, r = np.moveaxis(image.astype(np.int32), 2, 0)
    value = np.maximum(np.maximum(b, g), r)
    spread = (value - np.minimum(np.minimum(b, g), r)) * 255
    saturation = spread.astype(np.float32) / np.maximum(value, _DARKEST).astype(np.float32)
    grey = (29 * b + 150 * g + 77 * r) >> 8
    return (np.stack([grey, saturation.astype(np.int32)]) * _ONE).astype(np.int16)


def median_reference(
    image: np.ndarray, medians: np.ndarray, grey_limit: int, saturation_limit: int, step: int
) -> np.ndarray:
    """The mask of a picture. Moves `medians` towards it by at most `step`."""
    difference = grey_and_saturation(image) - medians
    medians += np.clip(difference, -step, step).astype(np.int16)
    differs = (np.abs(difference[0]) > grey_limit) | (np.abs(difference[1]) > saturation_limit)
    return differs * np.uint8(FOREGROUND)


@kernel
def median_kernel(
    image: np.ndarray, medians: np.ndarray, grey_limit: int, saturation_limit: int, step: int
) -> np.ndarray:
    """`median_reference` in one vectorised pass."""
    mask = np.empty(image.shape[:2], np.uint8)
    pixels, labels = image.reshape(-1), mask.reshape(-1)
    greys, saturations = medians[0].reshape(-1), medians[1].reshape(-1)
    up, down = np.int32(step), np.int32(-step)
    for i in range(len(labels)):
        b, g, r = np.int32(pixels[3 * i]), np.int32(pixels[3 * i + 1]), np.int32(pixels[3 * i + 2])
        value = max(b, g, r)
        spread = np.float32(np.int32((value - min(b, g, r)) * 255))
        saturation = np.int32(spread / np.float32(max(value, np.int32(_DARKEST))))
        grey_change = np.int32(((29 * b + 150 * g + 77 * r) >> 8) * _ONE - greys[i])
        saturation_change = np.int32(saturation * _ONE - saturations[i])
        greys[i] += min(max(grey_change, down), up)
        saturations[i] += min(max(saturation_change, down), up)
        differs = (abs(grey_change) > grey_limit) | (abs(saturation_change) > saturation_limit)
        labels[i] = FOREGROUND if differs else 0
    return mask


class MedianModel:
    """Follows every pixel at a fixed rate, so whatever stands still fades into the background."""

    def __init__(self, background: np.ndarray, compiled: bool) -> None:
        self._medians = np.ascontiguousarray(grey_and_saturation(background))
        self._colours = background
        self._segment = median_kernel if compiled else median_reference
        self._remainder = 0.0

    def step(
        self, picture: Picture, elapsed: float, people: Sequence[Track], s: SegmentationSettings
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The next picture's mask, the picture, and a reliability."""
        step, self._remainder = divmod(self._remainder + min(s.rate * elapsed, 255) * _ONE, 1)
        limits = s.threshold * _ONE, s.saturation_threshold * _ONE
        return self._segment(picture.whole, self._medians, *limits, int(step)), picture.whole, 1.0

    def picture(self) -> np.ndarray:
        """The background as BGR: the grey median, with the colours that it started from."""
        shift = (self._medians[0] - grey_and_saturation(self._colours)[0]) // _ONE
        return np.clip(self._colours + shift[..., None], 0, 255).astype(np.uint8)
