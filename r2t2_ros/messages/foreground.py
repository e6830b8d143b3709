"""r2t2_ros/Foreground and Calibration."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..data import FOREGROUND, SHADOW, Foreground
from ..errors import InputError
from ..geometry.camera import Camera
from .basics import SECOND, Make, header, stamp_of, to_stamp

_PIXEL = np.dtype((np.void, 3))  # Moves a pixel's three bytes at once.


def calibration_message(make: Make, camera: Camera) -> Any:
    """An r2t2_ros/Calibration."""
    return make(
        "r2t2_ros/Calibration",
        width=camera.size[0],
        height=camera.size[1],
        matrix=camera.matrix.reshape(9),
        model=camera.model,
        distortion=camera.distortion,
        rotation=camera.rotation.reshape(9),
        translation=camera.translation,
    )


def read_calibration(message: Any) -> Camera:
    """The inverse. The same numbers give the same object, which keeps the stages' tables warm."""
    arrays = message.matrix, message.rotation, message.translation, message.distortion
    return _camera((message.width, message.height), message.model, *map(bytes, arrays))


@lru_cache(maxsize=1024)
def _camera(size: tuple[int, int], model: str, *arrays: bytes) -> Camera:
    matrix, rotation, translation, distortion = (np.frombuffer(array) for array in arrays)
    try:
        return Camera(matrix, rotation, translation, size, model, distortion)
    except ValueError as error:
        raise InputError(f"a message's calibration is unusable: {error}.") from None


def foreground_message(make: Make, name: str, view: Foreground, stamp: int | None = None) -> Any:
    """An r2t2_ros/Foreground."""
    flat = view.mask.reshape(-1)
    starts = np.concatenate([[0], np.flatnonzero(flat[1:] != flat[:-1]) + 1])
    labels, lengths = flat[starts], np.diff(starts, append=len(flat))
    colours = np.zeros(0, np.uint8)
    if view.image is not None:
        pixels = np.ascontiguousarray(view.image).reshape(-1).view(_PIXEL)
        colours = pixels.take(_coloured(labels, lengths)).view(np.uint8)
    return make(
        "r2t2_ros/Foreground",
        header=header(make, to_stamp(view.time) if stamp is None else stamp, ""),
        camera=name,
        calibration=calibration_message(make, view.camera),
        reliability=float(view.reliability),
        labels=labels,
        lengths=lengths.astype(np.uint32),
        has_colours=view.image is not None,
        colours=colours,
    )


def read_foreground(message: Any, colours: bool = True) -> Foreground:
    """The inverse. Pixels whose colour did not travel are black."""
    camera = read_calibration(message.calibration)
    width, height = camera.size
    labels = np.frombuffer(message.labels, np.uint8)
    lengths = np.frombuffer(message.lengths, np.uint32).astype(np.intp)
    if len(labels) != len(lengths) or lengths.sum() != width * height:
        raise InputError(f"camera '{message.camera}': the runs do not fill the mask.")
    image = None
    if colours and message.has_colours:
        where = _coloured(labels, lengths)
        if 3 * len(where) != len(message.colours):
            raise InputError(f"camera '{message.camera}': the colours do not fit the mask.")
        image = np.zeros((height, width, 3), np.uint8)
        image.reshape(-1).view(_PIXEL)[where] = np.frombuffer(message.colours, _PIXEL)
    mask = np.repeat(labels, lengths).reshape(height, width)
    return Foreground(stamp_of(message) / SECOND, *camera.parts, mask, image, message.reliability)


def _coloured(labels: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """The flat index of each pixel whose colour travels."""
    kept = (labels == FOREGROUND) | (labels == SHADOW)
    skipped = np.cumsum(np.where(kept, 0, lengths))[kept]
    return np.arange(lengths[kept].sum()) + np.repeat(skipped, lengths[kept])
