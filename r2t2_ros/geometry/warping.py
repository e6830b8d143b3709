"""Pictures as a camera would take them after it is turned on the spot."""

import cv2
import numpy as np

from .camera import Camera

_NODES = 48  # along each side of the grid between whose points the warp is interpolated
_NEARBY, _ALIKE = 5, 16  # pixels across which a warp may be off, and grey levels


def warped(picture: np.ndarray, old: Camera, new: Camera, unseen: np.ndarray) -> np.ndarray:
    """What `old` took, in the view of `new`. Parts that are new to the view come from `unseen`.

    The cameras have one centre. The result has the size of `unseen`.
    """
    size = unseen.shape[1], unseen.shape[0]
    old, new = old.resized((picture.shape[1], picture.shape[0])), new.resized(size)
    x, y = ((np.arange(_NODES + 2) - 0.5) * side / _NODES - 0.5 for side in size)
    nodes = old.project(old.centre + new.rays(np.stack(np.meshgrid(x, y), axis=-1)))
    nodes = np.nan_to_num(nodes, nan=-1e5).astype(np.float32)
    for axis, side, at in ((0, size[1], y), (1, size[0], x)):
        place = np.interp(np.arange(side), at, np.arange(len(at)))
        below = place.astype(int)
        share = np.expand_dims(place - below, (1, 2) if axis == 0 else (0, 2)).astype(np.float32)
        nodes = nodes.take(below, axis) * (1 - share) + nodes.take(below + 1, axis) * share
    return cv2.remap(picture, nodes, None, cv2.INTER_LINEAR, unseen.copy(), cv2.BORDER_TRANSPARENT)  # type: ignore[call-overload]


def without_people(picture: np.ndarray, background: np.ndarray) -> np.ndarray:
    """A picture, with the parts that no nearby pixel of a warped background has taken from that.

    The warped background itself is too blurred to be subtracted from the next pictures.
    """
    gain = np.median((picture[::8, ::8] + 1.0) / (background[::8, ::8] + 1.0), axis=(0, 1))
    background = np.clip(background * gain, 0, 255).astype(np.uint8)
    nearby = np.ones((_NEARBY, _NEARBY), np.uint8)
    above = cv2.subtract(picture, cv2.dilate(background, nearby))
    below = cv2.subtract(cv2.erode(background, nearby), picture)
    differs = (np.maximum(above, below).max(axis=2) > _ALIKE).astype(np.uint8)
    people = cv2.morphologyEx(differs, cv2.MORPH_OPEN, np.ones((3, 3), np.uint8))
    people = cv2.dilate(people, nearby, iterations=2)
    return np.where(people[..., None], background, picture)
