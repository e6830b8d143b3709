"""A camera's view as it should be: corners of its background, to be found again in place."""

import cv2
import numpy as np

from ..geometry.resampling import fit, shrink
from ..jit import kernel
from .thumbnail import for_kernels

_CELLS = 200  # along the picture's longer side
_PATCH, _SAMPLES = 7, 2  # cells along a patch, and pixels that are read along a cell
_GRID = (8, 6)  # Each part of the picture gives one corner at most.
_FAINTEST = 9.0  # the least of Shi and Tomasi's measure that makes a corner
_ALIKE = 0.7  # the normalised cross-correlation from which a corner is found
_FEWEST = 8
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
        self._patches = _cut(for_kernels(background), self._corners, self._cell)

    @property
    def usable(self) -> bool:
        """Whether the background has enough corners to tell anything."""
        return len(self._corners) >= _FEWEST

    def found(self, picture: np.ndarray) -> float:
        """The share of the corners that a picture shows in their places."""
        patches = _cut(for_kernels(picture), self._corners, self._cell)
        likeness = np.einsum("ij,ij->i", patches, self._patches)
        return np.count_nonzero(likeness > _ALIKE) / len(likeness)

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
def _cut(picture: np.ndarray, corners: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """Each corner's patch, with zero mean and unit length. Lengths are shares of the picture."""
    height, width, channels = picture.shape
    patches = np.zeros((len(corners), _PATCH * _PATCH))
    across, side = np.empty(_SAMPLES * _PATCH, np.int64), _SAMPLES * _PATCH
    for k in range(len(corners)):
        patch, total, squares = patches[k], 0.0, 1.0
        for j in range(side):
            across[j] = int(width * (corners[k, 0] + cell[0] * (j + 0.5 - side / 2) / _SAMPLES))
        for i in range(side):
            y = int(height * (corners[k, 1] + cell[1] * (i + 0.5 - side / 2) / _SAMPLES))
            for j in range(side):
                value = np.int64(picture[y, across[j], channels // 2])
                value += picture[y, across[j], channels - 1]
                patch[i // _SAMPLES * _PATCH + j // _SAMPLES] += value
                total += value
        for i in range(len(patch)):
            patch[i] -= total / len(patch)
            squares += patch[i] ** 2
        for i in range(len(patch)):
            patch[i] /= squares**0.5
    return patches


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
