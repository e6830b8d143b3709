"""Floor homographies and vertical vanishing points, found by RANSAC among many outliers."""

import cv2
import numpy as np

_TRIALS = 500
_ANGLE = np.radians(1.5)  # by which a line may miss the vanishing point
_STEEPEST = np.radians(40)  # from the picture's vertical
_SHORTEST_LINE = 0.04  # of the picture's height
_FEWEST_LINES, FEWEST_PAIRS = 5, 15
_PIXEL_ERROR = 0.008  # of the picture's longer side
_WIDENINGS = 5
_DISTINCT = 0.8  # A feature's best match must be this much nearer than its second best.


def vanishing_point(segments: np.ndarray, size: tuple[int, int]) -> tuple[np.ndarray, int] | None:
    """Where most segments (n, 2, 2) point, as a homogeneous pixel, and how many do.

    The floor's own lines meet on the horizon, so the point must lie below the picture's middle or
    far above the picture.
    """
    if len(segments) < _FEWEST_LINES:
        return None
    middle, scale = np.array(size) / 2, size[1]
    ends = np.dstack([(segments - middle) / scale, np.ones((len(segments), 2))])
    lines, centres = np.cross(ends[:, 0], ends[:, 1]), ends[..., :2].mean(axis=1)
    lengths = np.hypot(*lines[:, :2].T)

    def reach(points: np.ndarray) -> np.ndarray:
        return np.linalg.norm(points[..., None, :2] - points[..., None, 2:] * centres, axis=-1)

    def sines(points: np.ndarray) -> np.ndarray:
        return np.abs(points @ lines.T) / np.maximum(reach(points) * lengths, 1e-12)

    first, second = np.random.default_rng(0).integers(len(lines), size=(2, _TRIALS))
    points = np.cross(lines[first], lines[second])
    points = points[(points[:, 1] * points[:, 2] > 0) | (abs(points[:, 1]) > 3 * abs(points[:, 2]))]
    if not len(points):
        return None
    point = points[np.argmin(np.minimum(sines(points), _ANGLE) ** 2 @ lengths)]
    for _ in range(5):
        agreeing = sines(point) < 2 * _ANGLE
        if agreeing.sum() < _FEWEST_LINES:
            return None
        weighted = (lines / reach(point)[:, None])[agreeing]
        point = np.linalg.svd(weighted, full_matrices=False)[2][-1]
    return np.array([*(scale * point[:2] + middle * point[2]), point[2]]), int(agreeing.sum())


def upright_edges(picture: np.ndarray) -> np.ndarray:
    """The straight edges (n, 2, 2) of a BGR picture that could be vertical in the world."""
    found = cv2.createLineSegmentDetector().detect(cv2.cvtColor(picture, cv2.COLOR_BGR2GRAY))[0]
    segments = np.reshape([] if found is None else found, (-1, 2, 2)).astype(float)
    across, along = np.abs(segments[:, 1] - segments[:, 0]).T
    return segments[(along > _SHORTEST_LINE * len(picture)) & (across < np.tan(_STEEPEST) * along)]


def matched_features(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The pixels (n, 2, 2), in each of two pictures, of the SIFT features that match."""
    sift = cv2.SIFT.create()
    (ours, described), (theirs, known) = (sift.detectAndCompute(p, None) for p in (first, second))
    pairs = set()
    if min(len(ours), len(theirs)) >= 2:
        for best, runner_up in cv2.BFMatcher().knnMatch(described, known, k=2):
            if best.distance < _DISTINCT * runner_up.distance:
                pairs.add((*ours[best.queryIdx].pt, *theirs[best.trainIdx].pt))
    return np.reshape(sorted(pairs), (-1, 2, 2))


def floor_homography(
    places: np.ndarray, pixels: np.ndarray, size: tuple[int, int], fewest: int = FEWEST_PAIRS
) -> tuple[np.ndarray, int] | None:
    """The homography that takes most places (n, 2) to their pixels, and how many those are."""
    if len(places) < fewest:
        return None
    limit = _PIXEL_ERROR * max(size)
    floor, _ = cv2.findHomography(
        places, pixels, cv2.RANSAC, limit, maxIters=50_000, confidence=0.9999
    )
    # Strides scatter feet widely, so the fit is widened to all pairs that come near it.
    for _ in range(_WIDENINGS):
        if floor is None:
            return None
        misses = np.linalg.norm(cv2.perspectiveTransform(places[None], floor)[0] - pixels, axis=1)
        near = misses < 3 * limit
        if near.sum() < fewest:
            return None
        floor, _ = cv2.findHomography(places[near], pixels[near])
    return None if floor is None else (floor, int(near.sum()))
