"""How finely a camera's pictures are segmented, and which part of them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..geometry.body import STATURE
from ..geometry.camera import Camera
from ..geometry.region import Region
from ..geometry.resampling import FINEST_MASK, USUAL_MASK, halved
from .model import Scene

_SMALL_PERSON = 32  # pixels of height, below which a silhouette loses its limbs
_FAR_SHARE = 0.1  # of the floor in view, on which people may be smaller than that
_SPACING = 0.5  # metres between the places that are tried


class Framing(NamedTuple):
    """The size of a camera's masks, and the window of them in which people can appear."""

    size: tuple[int, int]
    window: tuple[slice, slice] = np.s_[:, :]


def framing(scene: Scene, camera: Camera) -> Framing:
    """Halve the pictures to the usual size, or once less if the people in the area are too small.

    The finer masks are paid for by leaving out what is neither above the area nor near it.
    """
    if given := scene.settings.segmentation.max_pixels:
        return Framing(halved(camera.size, given))
    volume = scene.settings.volume
    return _framing(camera, scene.given_area, volume.margin, volume.height)


@lru_cache(maxsize=512)
def _framing(camera: Camera, area: Region | None, margin: float, height: float) -> Framing:
    usual, finer = (halved(camera.size, pixels) for pixels in (USUAL_MASK, FINEST_MASK))
    if area is None:
        return Framing(finer)
    if finer == usual or _far_height(camera.resized(usual), area) >= _SMALL_PERSON:
        return Framing(usual)
    return Framing(finer, _window(camera.resized(finer), area, margin + _SPACING, height))


def _far_height(camera: Camera, area: Region) -> float:
    """How many pixels tall someone is in the far part of the area."""
    hips = _at_height(area.lattice(_SPACING, _SPACING / 2), STATURE / 2)
    distances = np.linalg.norm(hips[camera.sees(hips)] - camera.centre, axis=1)
    if not len(distances):
        return np.inf
    return STATURE * camera.matrix[1, 1] / float(np.quantile(distances, 1 - _FAR_SHARE))


def _window(camera: Camera, area: Region, margin: float, height: float) -> tuple[slice, slice]:
    places = area.lattice(_SPACING, margin)
    pixels = camera.project([_at_height(places, z) for z in (0.0, height)]).reshape(-1, 2)
    left, top = np.clip(np.nanmin(pixels, axis=0), 0, camera.size).astype(int).tolist()
    right, bottom = np.clip(np.nanmax(pixels, axis=0) + 1, 0, camera.size).astype(int).tolist()
    return np.s_[top:bottom, left:right]


def _at_height(places: np.ndarray, z: float) -> np.ndarray:
    return np.column_stack([places, np.full(len(places), z)])
