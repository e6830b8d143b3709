"""A mask as runs of equal labels, with the colours of only its foreground and shadow."""

import numpy as np

from ..data import BACKGROUND, FOREGROUND, SHADOW
from ..jit import kernel, leaf, read_only

_EIGHT_TIMES = np.uint64(0x0101010101010101)


def encode(mask: np.ndarray, image: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each run's label and length, and the flat BGR of the coloured runs if there is an image."""
    labels, lengths = _runs(read_only(mask).reshape(-1))
    if image is None:
        return labels, lengths, np.zeros(0, np.uint8)
    colours = np.empty(colour_bytes(labels, lengths), np.uint8)
    pixels = read_only(image).reshape(3 * mask.size)
    _copy_colours(read_only(labels), read_only(lengths), pixels, colours, True)
    return labels, lengths, colours


def colour_bytes(labels: np.ndarray, lengths: np.ndarray) -> int:
    """How many go with these runs."""
    return 3 * int(lengths[(labels == FOREGROUND) | (labels == SHADOW)].sum())


def decode(
    labels: np.ndarray, lengths: np.ndarray, colours: np.ndarray | None, size: tuple[int, int]
) -> tuple[np.ndarray, np.ndarray | None]:
    """The inverse, for runs that fill the size and colours that fit them. The rest is black."""
    runs, mask = (read_only(labels), read_only(lengths)), np.zeros(size[::-1], np.uint8)
    _fill(*runs, mask.reshape(-1))
    if colours is None:
        return mask, None
    image = np.zeros((*mask.shape, 3), np.uint8)
    _copy_colours(*runs, read_only(colours), image.reshape(-1), False)
    return mask, image


@kernel
def _runs(pixels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    words = pixels[: len(pixels) // 8 * 8].view(np.uint64)
    labels, lengths = np.empty(len(pixels), np.uint8), np.empty(len(pixels), np.uint32)
    count = start = 0
    while start < len(pixels):
        label, end = pixels[start], start + 1
        while end < len(pixels) and pixels[end] == label:
            end += 1
            while end % 8 == 0 and end < 8 * len(words) and words[end // 8] == label * _EIGHT_TIMES:
                end += 8
        labels[count], lengths[count] = label, end - start
        count, start = count + 1, end
    return labels[:count], lengths[:count]


@leaf
def _fill(labels: np.ndarray, lengths: np.ndarray, pixels: np.ndarray) -> None:
    start = 0
    for run in range(len(labels)):
        if labels[run] != BACKGROUND:
            pixels[start : start + lengths[run]] = labels[run]
        start += lengths[run]


@leaf
def _copy_colours(
    labels: np.ndarray, lengths: np.ndarray, source: np.ndarray, target: np.ndarray, packing: bool
) -> None:
    """From a picture to the colours that travel if `packing`, else back."""
    in_picture = packed = np.uint64(0)
    for run in range(len(labels)):
        count = np.uint64(3 * lengths[run])
        if labels[run] == FOREGROUND or labels[run] == SHADOW:
            read, written = (in_picture, packed) if packing else (packed, in_picture)
            for i in range(count):
                target[written + i] = source[read + i]
            packed += count
        in_picture += count
