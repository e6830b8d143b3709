"""Synergy maps: foreground likelihoods, warped to planes parallel to the floor and fused there."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...data import BACKGROUND, FOREGROUND, SHADOW, UNKNOWN, Foreground
from ...geometry.camera import Camera
from ...geometry.grid import VoxelGrid
from ...jit import kernel

#: The likelihood of foreground for each label of a mask, in 255ths.
_LIKELIHOODS = np.zeros(256, np.uint8)
_LIKELIHOODS[[BACKGROUND, SHADOW, UNKNOWN, FOREGROUND]] = 12, 50, 128, 243
_LOGS = np.log(np.maximum(np.arange(256), 1) / 255).astype(np.float32)
_BLUR = (3, 3)
_CLUTTER_CELLS = 4  # across a picture's height
_LEAST_CLUTTER = 0.08  # An empty view is not infinitely more trustworthy than one with people.
_OUTSIDE = -1
_NOTHING = -10.0  # the synergy where fewer than two cameras look


def clutter(likelihoods: np.ndarray) -> float:
    """Schmieder and Weathersby's metric: the root of the mean variance within square cells."""
    side = max(len(likelihoods) // _CLUTTER_CELLS, 1)
    rows, columns = (max(n // side, 1) for n in likelihoods.shape)
    variances = [
        cv2.meanStdDev(likelihoods[y : y + side, x : x + side])[1][0, 0] ** 2
        for y in range(0, rows * side, side)
        for x in range(0, columns * side, side)
    ]
    return float(np.sqrt(np.mean(variances))) / 255


class SynergyMaps:
    """Fuses views on the layers of a grid, each of which is one plane."""

    def __init__(self, grid: VoxelGrid) -> None:
        y, x, z = np.meshgrid(grid.axis(1), grid.axis(0), grid.axis(2), indexing="ij")
        self._points = np.stack([x, y, z], axis=-1)
        self._warps: dict[int, tuple[Camera, np.ndarray]] = {}

    def fuse(self, views: Sequence[Foreground | None], threshold: float) -> np.ndarray:
        """The synergy [y, x, plane]: above 0 where the views' likelihood is above `threshold`.

        It is the clutter-weighted mean of the log-likelihoods of the cameras that see a place,
        counted from the threshold, and is the further from 0 the more cameras those are.
        """
        shape = self._points.shape[:3]
        sums, weights, counts = np.zeros((3, np.prod(shape)), np.float32)
        for index, view in enumerate(views):
            if view is not None and view.reliability > 0:
                likelihoods = cv2.blur(cv2.LUT(view.mask, _LIKELIHOODS), _BLUR)
                weight = view.reliability / max(clutter(likelihoods), _LEAST_CLUTTER)
                warp, labels = self._warp(index, view.camera), view.mask.ravel()
                _add(likelihoods.ravel(), labels, warp, weight, sums, weights, counts)
        return _synergy(sums, weights, counts, np.log(threshold)).reshape(shape)

    def _warp(self, index: int, camera: Camera) -> np.ndarray:
        """The pixel of every point of every plane.

        The plane at height z has the homography H + [0 | z v], for the floor's H and the vertical
        vanishing point v. A camera's projection is just that, and adds the lens if one is known.
        """
        if index not in self._warps or self._warps[index][0] != camera:
            u, v = np.floor(camera.project(self._points).reshape(-1, 2) + 0.5).T
            pixels = np.where(camera.sees(self._points).ravel(), v * camera.size[0] + u, _OUTSIDE)
            self._warps[index] = camera, pixels.astype(np.int32)
        return self._warps[index][1]


@kernel
def _add(
    likelihoods: np.ndarray,
    labels: np.ndarray,
    warp: np.ndarray,
    weight: float,
    sums: np.ndarray,
    weights: np.ndarray,
    counts: np.ndarray,
) -> None:
    for i in range(len(warp)):
        pixel = warp[i]
        if pixel != _OUTSIDE and labels[pixel] != UNKNOWN:
            sums[i] += weight * _LOGS[likelihoods[pixel]]
            weights[i] += weight
            counts[i] += 1


@kernel
def _synergy(sums: np.ndarray, weights: np.ndarray, counts: np.ndarray, level: float) -> np.ndarray:
    synergy = np.empty_like(sums)
    for i in range(len(sums)):
        synergy[i] = counts[i] * (sums[i] / weights[i] - level) if counts[i] >= 2 else _NOTHING
    return synergy
