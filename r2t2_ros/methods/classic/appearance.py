"""Hue-saturation histograms of unoccluded torsos, and the bags that hold them (section 4.3.1)."""

from collections import defaultdict, deque
from collections.abc import Iterable

import cv2
import numpy as np

from ...data import FOREGROUND, Foreground, ForegroundSet
from ...geometry.camera import Camera
from ...settings.stages import VolumeSettings

BINS = 64  # for each of hue and saturation
BAG_SIZE = 20
_MOST_HIDDEN = 0.1  # share of a torso that may be covered, or outside the picture
_FEWEST_PIXELS = 20
_COMPASS = np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])

#: One histogram for each camera, by index, that sees a torso whole.
Features = dict[int, np.ndarray]


class FeatureBag:
    """A person's latest histograms, first in first out, kept apart for each camera."""

    def __init__(self) -> None:
        self.samples: dict[int, deque[np.ndarray]] = defaultdict(lambda: deque(maxlen=BAG_SIZE))

    def add(self, features: Features) -> None:
        """Put in one sample."""
        for camera, histogram in features.items():
            self.samples[camera].append(histogram)

    def similarity(self, other: "FeatureBag") -> float:
        """The intersection of the mean histograms, from 0 to 1, over the cameras that both have."""
        overlaps = [
            np.minimum(np.mean(mine, axis=0), np.mean(other.samples[camera], axis=0)).sum()
            for camera, mine in self.samples.items()
            if camera in other.samples
        ]
        return float(np.mean(overlaps)) if overlaps else 0.0


def torso_features(
    foregrounds: ForegroundSet, bodies: np.ndarray, wanted: Iterable[int], settings: VolumeSettings
) -> list[Features]:
    """The features of the wanted rows of `bodies`, which are x, y, torso z and height."""
    features: dict[int, Features] = {index: {} for index in wanted}
    radius, half = settings.torso_radius, settings.torso_height / 2
    for number, view in enumerate(foregrounds.views):
        if view is None or view.image is None or not features:
            continue
        floor, z, height = bodies[:, :2], bodies[:, 2], bodies[:, 3]
        torsos = _boxes(view.camera, floor, radius, z - half, z + half)
        wholes = _boxes(view.camera, floor, radius, np.zeros_like(z), height)
        distances = np.linalg.norm(floor - view.camera.centre[:2], axis=1)
        for index, found in features.items():
            nearer = wholes[distances < distances[index]]
            if _is_visible(torsos[index], nearer, view.camera.size):
                histogram = _histogram(view, torsos[index])
                if histogram is not None:
                    found[number] = histogram
    return list(features.values())


def _boxes(
    camera: Camera, floor: np.ndarray, radius: float, low: np.ndarray, high: np.ndarray
) -> np.ndarray:
    """Left, top, right and bottom (n, 4) of upright cylinders in the picture, or NaN."""
    points = np.empty((len(floor), 2, len(_COMPASS), 3))
    points[..., :2] = floor[:, None, None] + radius * _COMPASS
    points[:, 0, :, 2], points[:, 1, :, 2] = low[:, None], high[:, None]
    pixels = camera.project(points).reshape(len(floor), -1, 2) + 0.5
    return np.hstack([np.fmin.reduce(pixels, axis=1), np.fmax.reduce(pixels, axis=1)])


def _is_visible(torso: np.ndarray, nearer: np.ndarray, size: tuple[int, int]) -> bool:
    others = np.vstack([(0, 0, *size), nearer])
    sides = np.minimum(others[:, 2:], torso[2:]) - np.maximum(others[:, :2], torso[:2])
    inside, *covered = np.fmax(sides, 0).prod(axis=1)
    return inside - sum(covered) > (1 - _MOST_HIDDEN) * (torso[2:] - torso[:2]).prod()


def _histogram(view: Foreground, box: np.ndarray) -> np.ndarray | None:
    """The hue and the saturation of the foreground in a box, side by side, with a sum of 1."""
    assert view.image is not None
    left, top, right, bottom = np.maximum(box, 0).round().astype(int)
    pixels = view.image[top:bottom, left:right][view.mask[top:bottom, left:right] == FOREGROUND]
    if len(pixels) < _FEWEST_PIXELS:
        return None
    bins = cv2.cvtColor(pixels[None], cv2.COLOR_BGR2HSV_FULL)[0, :, :2] // (256 // BINS)
    return np.bincount((bins + np.array([0, BINS])).ravel(), minlength=2 * BINS) / bins.size
