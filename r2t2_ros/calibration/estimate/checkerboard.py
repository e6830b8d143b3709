"""Finding a checkerboard that lies on the floor, small and slanted."""

from collections.abc import Iterator

import cv2
import numpy as np

_FRONTAL = 600  # pixels a side of the straightened view
_MARGIN = 0.2  # of it, around the board
_CANDIDATES = 6
_LONGEST_SIDE = 1600  # pixels at which the whole picture is searched


def find_corners(picture: np.ndarray, counts: tuple[int, int]) -> np.ndarray | None:
    """The inner corners (rows, columns, 2) of a board with `counts` (columns, rows) of them.

    OpenCV misses a much foreshortened board, so likely patches are straightened first.
    """
    grey = cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY)
    for view, size in _views(grey):
        if (corners := _detect(grey, view, size, counts)) is not None:
            sharper = _detect(grey, _facing(corners), (_FRONTAL, _FRONTAL), counts)
            return corners if sharper is None else sharper
    return None


def _detect(
    grey: np.ndarray, view: np.ndarray, size: tuple[int, int], counts: tuple[int, int]
) -> np.ndarray | None:
    warped = cv2.warpPerspective(grey, view, size, flags=cv2.INTER_CUBIC)
    found, corners = cv2.findChessboardCornersSB(warped, counts, flags=cv2.CALIB_CB_EXHAUSTIVE)
    if not found:
        found, corners = cv2.findChessboardCorners(warped, counts)
    if not found:
        return None
    return cv2.perspectiveTransform(
        corners.reshape(counts[1], counts[0], 2).astype(float), np.linalg.inv(view)
    )


def _facing(corners: np.ndarray) -> np.ndarray:
    """The homography to a view from straight above a found board."""
    rows, columns = corners.shape[:2]
    grid = np.dstack(np.meshgrid(np.arange(columns), np.arange(rows))) + 2.0
    square = _FRONTAL / (max(rows, columns) + 3)
    return cv2.findHomography(corners.reshape(-1, 2), square * grid.reshape(-1, 2))[0]


def _views(grey: np.ndarray) -> Iterator[tuple[np.ndarray, tuple[int, int]]]:
    """Homographies to try, each with its result's size: the whole picture, then busy patches."""
    scale = min(_LONGEST_SIDE / max(grey.shape), 1.0)
    yield np.diag([scale, scale, 1]), (round(scale * grey.shape[1]), round(scale * grey.shape[0]))
    for window in (0.01, 0.025):
        for patch in _busy_patches(grey, window * max(grey.shape)):
            variances, axes = np.linalg.eigh(np.cov(patch.T) + np.eye(2))
            stretch = (1 - 2 * _MARGIN) * _FRONTAL / np.sqrt(12 * variances)
            linear = axes * stretch @ axes.T
            shift = _FRONTAL / 2 - linear @ patch.mean(axis=0)
            yield np.vstack([np.column_stack([linear, shift]), (0, 0, 1)]), (_FRONTAL, _FRONTAL)


def _busy_patches(grey: np.ndarray, window: float) -> list[np.ndarray]:
    """The pixels of the largest patches that are full of strong contrast."""
    levels = grey.astype(np.float32)
    detail = np.abs(levels - cv2.GaussianBlur(levels, (0, 0), window / 2))
    busy = cv2.GaussianBlur(detail, (0, 0), window / 2)
    count, labels = cv2.connectedComponents((busy > 0.45 * busy.max()).view(np.uint8))
    masses = np.bincount(labels.ravel(), busy.ravel(), count)
    best = 1 + np.argsort(-masses[1:])[:_CANDIDATES]
    patches = (np.argwhere(labels == label)[:, ::-1] for label in best)
    return [patch for patch in patches if len(patch) > 4 * window**2]
