"""A camera's view as it should be: corners of its background, to be found again in place."""

import cv2
import numpy as np

from ..geometry.resampling import fit, shrink
from ..jit import kernel, leaf
from .thumbnail import for_kernels

_CELLS = 200  # along the picture's longer side
_PATCH, _SAMPLES = 7, 2  # cells along a patch, and pixels that are read along a cell
_GRID = (8, 6)  # Each part of the picture gives one corner at most.
_FAINTEST = 9.0  # the least of Shi and Tomasi's measure that makes a corner
_ALIKE = 0.7  # the normalised cross-correlation from which a corner is found
_FEWEST = 8
_TURNS, _SEVERAL = 5, 0.3  # groups of corners, and the share of one whose loss is no accident
_FLAT = 0.3  # A part has lost its texture when it has this share of it left.
_TEXTURED = 1.0  # grey levels of detail, from which a part can show that
_COLOURLESS = 1.5  # levels between the channels, which coding leaves
_DETAIL = 320  # pixels along the longer side, at which views are aligned


def grey(picture: np.ndarray, side: int = _DETAIL) -> np.ndarray:
    """A picture in grey, with at most `side` pixels along its longer side."""
    scale = min(side / max(picture.shape[:2]), 1.0)
    small = shrink(picture, (round(picture.shape[1] * scale), round(picture.shape[0] * scale)))
    return small if small.ndim == 2 else cv2.cvtColor(small, cv2.COLOR_BGR2GRAY)


def is_grey(picture: np.ndarray) -> bool:
    """Whether a picture has no colour, as in infrared."""
    return picture.ndim == 2 or float(np.ptp(picture[::16, ::16], axis=2).mean()) < _COLOURLESS


class Landmarks:
    """Patches round the corners of a background. A change of light leaves them alike."""

    def __init__(self, background: np.ndarray) -> None:
        self.picture, self.grey = grey(background), is_grey(background)
        cells = grey(self.picture, _CELLS)
        self._cell = 1 / np.array(cells.shape[::-1])
        self._corners = np.ascontiguousarray((_corners(cells) + 0.5) * self._cell)
        self._patches = _patches(for_kernels(background), self._corners, self._cell)
        self._found, self._turn = np.ones(len(self._corners), bool), 0

    @property
    def usable(self) -> bool:
        """Whether the background has enough corners to tell anything."""
        return len(self._corners) >= _FEWEST

    def found(self, picture: np.ndarray, thorough: bool = True) -> float:
        """The share of the corners that a picture shows in their places.

        Unless `thorough`, the corners take turns, and all are sought only if several are lost.
        """
        given = for_kernels(picture), self._corners, self._cell, self._patches, self._found
        if not thorough:
            self._turn = (self._turn + 1) % _TURNS
            lost, found = _search(*given, self._turn, _TURNS)
            if lost < _SEVERAL * len(self._found) / _TURNS:
                return found / len(self._found)
        return _search(*given, 0, 1)[1] / len(self._found)

    def hidden(self, picture: np.ndarray) -> float:
        """Of the background's parts that have texture, the share in which a picture has none."""
        now = fit(grey(picture), self.picture.shape[::-1])
        had, has = _texture(self.picture), _texture(now)
        light = min((now.mean() + 1) / (self.picture.mean() + 1), 1.0) ** 0.5
        textured = had > _TEXTURED
        return (
            float(np.mean(has[textured] < _FLAT * light * had[textured])) if textured.any() else 0
        )


@kernel
def _patches(picture: np.ndarray, corners: np.ndarray, cell: np.ndarray) -> np.ndarray:
    patches = np.empty((len(corners), _PATCH * _PATCH), np.float32)
    for k in range(len(corners)):
        _cut(picture, corners[k], cell, patches[k])
    return patches


@kernel
def _search(
    picture: np.ndarray,
    corners: np.ndarray,
    cell: np.ndarray,
    patches: np.ndarray,
    found: np.ndarray,
    first: int,
    stride: int,
) -> tuple[int, int]:
    """Note which of some corners are `found`. Tells how many were lost, and how many of all are."""
    patch, lost = np.empty(_PATCH * _PATCH, np.float32), 0
    for k in range(first, len(corners), stride):
        _cut(picture, corners[k], cell, patch)
        likeness = 0.0
        for i in range(len(patch)):
            likeness += patch[i] * patches[k, i]
        lost, found[k] = lost + (found[k] and likeness <= _ALIKE), likeness > _ALIKE
    return lost, found.sum()


@leaf
def _cut(picture: np.ndarray, corner: np.ndarray, cell: np.ndarray, patch: np.ndarray) -> None:
    """A corner's patch, with zero mean and unit length. Lengths are shares of the picture."""
    (height, width, channels), side = picture.shape, _SAMPLES * _PATCH
    green, red = np.uint64(channels // 2), np.uint64(channels - 1)
    across, down = width * cell[0] / _SAMPLES, height * cell[1] / _SAMPLES
    left, top = (
        width * corner[0] + across * (1 - side) / 2,
        height * corner[1] + down * (1 - side) / 2,
    )
    total = squares = np.int64(0)
    for i in range(_PATCH):
        for j in range(_PATCH):
            value = np.int64(0)
            for a in range(_SAMPLES):
                y = np.uint64(int(top + down * (i * _SAMPLES + a)))
                for b in range(_SAMPLES):
                    x = np.uint64(int(left + across * (j * _SAMPLES + b)))
                    value += np.int64(picture[y, x, green]) + np.int64(picture[y, x, red])
            patch[i * _PATCH + j], total, squares = value, total + value, squares + value * value
    mean = total / len(patch)
    scale = (1 + squares - total * mean) ** -0.5
    for i in range(len(patch)):
        patch[i] = (patch[i] - mean) * scale


def _corners(cells: np.ndarray) -> np.ndarray:
    """The best corner (x, y) of each part of a picture."""
    strength = cv2.cornerMinEigenVal(cells.astype(np.float32), _PATCH - 2)
    inner = strength[_PATCH:-_PATCH, _PATCH:-_PATCH]
    width, height = inner.shape[1] // _GRID[0], inner.shape[0] // _GRID[1]
    if min(width, height) < 1:
        return np.zeros((0, 2))
    blocks = inner[: height * _GRID[1], : width * _GRID[0]].reshape(_GRID[1], height, -1, width)
    parts = blocks.transpose(0, 2, 1, 3).reshape(*_GRID[::-1], -1)
    rows, columns = np.nonzero(parts.max(axis=2) > _FAINTEST)
    y, x = np.divmod(parts.argmax(axis=2)[rows, columns], width)
    return np.column_stack([columns * width + x, rows * height + y]) + _PATCH


def _texture(picture: np.ndarray) -> np.ndarray:
    """The mean fine detail of each part. Smoothing takes out most of the noise."""
    smooth = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 1.5)
    detail = np.abs(smooth - cv2.blur(smooth, (11, 11)))
    return cv2.resize(detail, (2 * _GRID[0], 2 * _GRID[1]), interpolation=cv2.INTER_AREA)
