"""Comparing a picture with an old background: is it the same view, or a turned one?"""

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from ..geometry.camera import Camera
from ..geometry.resampling import fit
from ..geometry.warping import warped
from ..scene.conventions import turned
from .landmarks import grey

_FEATURES, _TRIALS = 600, 300
_FEWEST = 10  # features that must agree on a turn
_ROUGH = 3.0  # pixels within which they do
_CLOSE, _LENS_ERROR = 0.6, 0.08  # pixels, and a share of the turn, within which tracked corners do
_RIGID = 0.65  # the share of those that must. Parallax scatters them if the camera was carried.


def degrees(turn: np.ndarray) -> float:
    """The angle of a rotation matrix."""
    return float(np.degrees(np.linalg.norm(cv2.Rodrigues(turn)[0])))


def find_turn(
    background: np.ndarray, picture: np.ndarray, camera: Camera, slight: bool = False
) -> np.ndarray | None:
    """The rotation, in its own frame, of a camera that took a grey background and then a picture.

    None if no turn on the spot takes the one to the other. A `slight` one is quicker to find.
    """
    old, now = map(_local_contrast, (background, fit(grey(picture), background.shape[::-1])))
    lens = camera.resized(old.shape[::-1]).placed(np.eye(4))
    turn = np.eye(3) if slight else _match_features(old, now, lens)
    return None if turn is None else _track_corners(old, now, lens, turn)


def edge_correlation(background: np.ndarray, picture: np.ndarray) -> float:
    """How well the edges lie where they did, whichever of their sides is now the brighter."""
    old, now = _orientations(background), _orientations(fit(grey(picture), background.shape[::-1]))
    return float(np.vdot(old, now) / (np.linalg.norm(old) * np.linalg.norm(now) + 1e-6))


def _orientations(picture: np.ndarray) -> np.ndarray:
    """Unit vectors at twice the angle of the gradient, which fade where there is none."""
    smooth = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 1)
    x, y = cv2.Sobel(smooth, -1, 1, 0), cv2.Sobel(smooth, -1, 0, 1)
    squared = x * x + y * y
    field = (
        np.dstack([x * x - y * y, 2 * x * y])
        / (squared + np.median(squared[::4, ::4]) + 1)[..., None]
    )
    return field - cv2.blur(field, (15, 15))


def _local_contrast(picture: np.ndarray) -> np.ndarray:
    """Each pixel's difference from its surroundings, over their spread. Light cancels out."""
    smooth = cv2.GaussianBlur(picture.astype(np.float32), (0, 0), 0.7)
    detail = smooth - cv2.blur(smooth, (15, 15))
    spread = cv2.blur(np.abs(detail), (15, 15)) + np.abs(detail).mean() / 2 + 1e-3
    return np.clip(128 + 50 * detail / spread, 0, 255).astype(np.uint8)


def _match_features(old: np.ndarray, now: np.ndarray, lens: Camera) -> np.ndarray | None:
    """A rough turn, by RANSAC on pairs of ORB features."""
    orb = cv2.ORB.create(_FEATURES, nlevels=2, edgeThreshold=12, patchSize=21, fastThreshold=15)
    (first, ours), (second, theirs) = (orb.detectAndCompute(one, None) for one in (old, now))
    if min(len(first), len(second)) < _FEWEST:
        return None
    matches = cv2.BFMatcher(cv2.NORM_HAMMING, crossCheck=True).match(ours, theirs)
    if len(matches) < _FEWEST:
        return None
    before = lens.rays([first[match.queryIdx].pt for match in matches])
    after = lens.rays([second[match.trainIdx].pt for match in matches])
    a, b = np.random.default_rng(0).integers(len(matches), size=(2, _TRIALS))
    turns = _frame(after[a], after[b]) @ _frame(before[a], before[b]).transpose(0, 2, 1)
    errors = np.linalg.norm(before @ turns.transpose(0, 2, 1) - after, axis=2)
    inliers = max(errors * lens.matrix[0, 0] < _ROUGH, key=np.count_nonzero)
    if inliers.sum() < _FEWEST:
        return None
    return Rotation.align_vectors(after[inliers], before[inliers])[0].as_matrix()


def _frame(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """For each pair of rays, orthonormal axes (as columns) that turn with it."""
    axes = np.stack([a + b, a - b, np.cross(a + b, a - b)], axis=2)
    return axes / (np.linalg.norm(axes, axis=1, keepdims=True) + 1e-12)


def _track_corners(
    old: np.ndarray, now: np.ndarray, lens: Camera, turn: np.ndarray
) -> np.ndarray | None:
    """A rough turn made exact, by Lucas and Kanade's tracker."""
    rough = turned(lens, turn)
    expected = warped(old, lens, rough, np.zeros_like(now))
    seen = cv2.erode(warped(np.ones_like(old), lens, rough, np.zeros_like(now)), np.ones((13, 13)))
    corners = cv2.goodFeaturesToTrack(expected, 200, 0.005, max(now.shape) / 30, mask=seen)
    if corners is None:
        return None
    options = {"winSize": (13, 13), "maxLevel": 1}
    there, forth, _ = cv2.calcOpticalFlowPyrLK(expected, now, corners, None, **options)  # type: ignore[call-overload]
    back, again, _ = cv2.calcOpticalFlowPyrLK(now, expected, there, None, **options)  # type: ignore[call-overload]
    corners, there, back = (points.reshape(-1, 2) for points in (corners, there, back))
    kept = (forth & again).ravel().astype(bool) & (np.linalg.norm(back - corners, axis=1) < 0.3)
    if kept.sum() < _FEWEST:
        return None
    before, after, focal = rough.rays(corners[kept]), lens.rays(there[kept]), lens.matrix[0, 0]
    close = _CLOSE + _LENS_ERROR * np.radians(min(degrees(turn), 5)) * focal
    for _ in range(5):
        errors = np.linalg.norm(before @ turn.T - after, axis=1) * focal
        weights = 1 / (1 + (errors / _CLOSE) ** 2)
        turn = Rotation.align_vectors(after, before, weights)[0].as_matrix()
    return turn if np.mean(errors < close) >= _RIGID else None
