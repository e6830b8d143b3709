"""Labelling a picture tile by tile, and only where it has changed.

The middle row of every tile is labelled first. A tile in which that shows a change is labelled
whole, as are those above and below it. All others are taken to be as the background has them.
"""

import numpy as np

from ..geometry.resampling import shrink
from ..jit import Int, kernel, leaf
from .labels import label_pixels, label_reference

_ROWS, _COLUMNS = 8, 32  # of a tile
_BESIDE = 4  # pixels by which a tile's middle row reaches into its neighbours
_CHANGED = 2  # pixels of that row; a single one is noise


def tiles_reference(
    pixels: np.ndarray, gain: np.ndarray, background: np.ndarray, limits: np.ndarray, skip: bool
) -> tuple[np.ndarray, np.ndarray]:
    """`label_reference` of a picture that halves to the background's size.

    With `skip`, unchanged tiles are background.
    """
    height, width = limits.shape
    mask, level = label_reference(shrink(pixels, (width, height)), gain, background, limits)
    kept = np.full(mask.shape, not skip)
    for top in range(0, height, _ROWS):
        middle = mask[min(top + _ROWS // 2, height - 1)]
        for left in range(0, width, _COLUMNS):
            right = left + _COLUMNS
            if np.count_nonzero(middle[max(left - _BESIDE, 0) : right + _BESIDE]) >= _CHANGED:
                kept[max(top - _ROWS, 0) : top + 2 * _ROWS, left:right] = True
    return mask * kept, np.where(kept[..., None], level, background)


@kernel
def tiles_kernel(
    pixels: np.ndarray, gain: np.ndarray, background: np.ndarray, limits: np.ndarray, skip: bool
) -> tuple[np.ndarray, np.ndarray]:
    """`tiles_reference`, which reads no more of a picture than it labels."""
    height, width = limits.shape
    mask, level = np.zeros((height, width), np.uint8), np.empty((height, width, 3), np.uint8)
    scale = len(pixels) // height
    room = np.empty((scale + 1, 3 * width * scale), np.uint8)
    given = pixels.reshape(len(pixels), -1), background.reshape(height, -1), limits, gain
    found = mask, level.reshape(height, -1)
    tiles = np.full((-(-height // _ROWS), -(-width // _COLUMNS) + 1), not skip)
    tiles[:, -1] = False
    for band in range(len(tiles) if skip else 0):
        y = min(band * _ROWS + _ROWS // 2, height - 1)
        _label_stretch(given, found, y, np.int64(0), width, room)
        _mark_changes(mask[y], tiles[max(band - 1, 0) : band + 2])
        mask[y] = 0
    for y in range(height):
        _label_row(given, found, y, tiles[y // _ROWS], room)
    return mask, level


@leaf
def _mark_changes(labels: np.ndarray, tiles: np.ndarray) -> None:
    for tile in range(tiles.shape[1] - 1):
        left, count = tile * _COLUMNS, 0
        for label in labels[max(left - _BESIDE, 0) : left + _COLUMNS + _BESIDE]:
            count += label != 0
        for band in range(len(tiles) if count >= _CHANGED else 0):
            tiles[band, tile] = True


@leaf
def _label_row(given: tuple, found: tuple, y: int, tiles: np.ndarray, room: np.ndarray) -> None:
    """Label each run of marked tiles, and copy the background between them."""
    background, level, left = given[1][y], found[1][y], 0
    for tile in range(1, len(tiles)):
        if tiles[tile] != tiles[tile - 1] or tile == len(tiles) - 1:
            right = min(tile * _COLUMNS, len(level) // 3)
            if tiles[tile - 1]:
                _label_stretch(given, found, y, left, right, room)
            else:
                for i in range(np.uint64(3 * left), np.uint64(3 * right)):
                    level[i] = background[i]
            left = right


@leaf
def _label_stretch(
    given: tuple, found: tuple, y: int, left: Int, right: int, room: np.ndarray
) -> None:
    (pixels, background, limits, gain), (mask, level) = given, found
    scale, start, end = len(room) - 1, 3 * left, 3 * right
    then, limit = background[y, start:end], limits[y, left:right]
    labels, out = mask[y, left:right], level[y, start:end]
    if scale == 1:
        label_pixels(pixels[y, start:end], gain, then, limit, labels, out)
        return
    for row in range(scale // 2):
        upper, lower = pixels[y * scale + 2 * row], pixels[y * scale + 2 * row + 1]
        span = slice(start * scale, end * scale)
        _halve(upper[span], lower[span], room[scale], room[row])
    rows = scale // 2
    while rows > 1:
        for row in range(rows // 2):
            span = slice(0, (end - start) * rows)
            _halve(room[2 * row][span], room[2 * row + 1][span], room[scale], room[row])
        rows //= 2
    label_pixels(room[0], gain, then, limit, labels, out)


@leaf
def _halve(upper: np.ndarray, lower: np.ndarray, means: np.ndarray, out: np.ndarray) -> None:
    """Two rows of BGR as one of half the width. Averaging at every byte lets it vectorise."""
    upper_right, lower_right = upper[3:], lower[3:]
    for i in range(len(upper_right)):
        means[i] = (upper[i] + upper_right[i] + lower[i] + lower_right[i] + 2) >> 2
    for i in range(len(upper) // 6):
        out[3 * i], out[3 * i + 1], out[3 * i + 2] = (
            means[6 * i],
            means[6 * i + 1],
            means[6 * i + 2],
        )
