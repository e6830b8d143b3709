"""Whether a calibration fits its camera's pictures."""

import warnings

import numpy as np

from ..errors import InputError, InputWarning
from ..geometry.camera import UNKNOWN_SIZE, Camera

_STRETCH = 0.02  # by which two shapes may differ, as rounded sizes do
_OFF_CENTRE = 1.3  # factor between the principal point and the middle, on both axes
_SHORTEST_FOCAL = 0.1  # of the longer side; a fisheye of 250° has 0.23


def fitted(camera: Camera, size: tuple[int, int] | None, name: str) -> Camera:
    """The calibration for pictures of this size, if that is known, with a warning if in doubt.

    Raises InputError for one that states no size and was evidently made for another.
    """
    try:
        return fitted_to_size(camera, name, size) if size else camera
    except InputError as error:
        raise InputError(f"camera '{name}': {error}") from None


def fitted_to_size(camera: Camera, name: str, size: tuple[int, int]) -> Camera:
    """The same, for a caller who adds the camera's name to the InputError."""
    if doubt := misfit(camera, size):
        warn_of_camera(name, doubt)
    return camera.resized(size)


def warn_of_camera(name: str, words: str) -> None:
    """An InputWarning. As all come from this line, Python shows equal ones once."""
    warnings.warn(f"camera '{name}': {words}", InputWarning, stacklevel=1)


def misfit(camera: Camera, size: tuple[int, int]) -> str:
    """Why it is doubtful to rescale a calibration to this size, if it is. Raises as `fitted`."""
    if camera.size == UNKNOWN_SIZE:
        if _is_off_centre(camera.resized(size)):
            raise InputError(
                f"its calibration states no size, and seems made for pictures of about "
                f"{_shown(2 * camera.matrix[:2, 2])}, not {_shown(size)}. State the size that it "
                "was made for: `calibration: [FILE, {size: [WIDTH, HEIGHT]}]`."
            )
    elif abs(size[0] * camera.size[1] / (size[1] * camera.size[0]) - 1) > _STRETCH:
        return (
            f"it is calibrated for {_shown(camera.size)} but its pictures are {_shown(size)}. "
            "They are taken as stretched; if they are cropped or turned, calibrate at their size."
        )
    return ""


def implausible_lens(camera: Camera) -> str:
    """What makes a lens unlikely for the size that it states, if anything."""
    if camera.size == UNKNOWN_SIZE:
        return ""
    (fx, _, cx), (_, fy, cy), _ = camera.matrix
    if max(fx, fy) < _SHORTEST_FOCAL * max(camera.size):
        return (
            f"its focal length of {fx:.3g} pixels is too short for pictures of "
            f"{_shown(camera.size)}. Give it in pixels, not in millimetres or as a share."
        )
    if _is_off_centre(camera):
        return (
            f"its principal point ({cx:.0f}, {cy:.0f}) is far from the middle of its "
            f"{_shown(camera.size)} pictures. Unless they are cropped, the matrix is for another "
            "size, as after binning twice. Mend its size or binning, or calibrate at this size."
        )
    return ""


def _is_off_centre(camera: Camera) -> bool:
    """Whether the principal point is outside the picture, or where a scaled picture has it."""
    factors = 2 * (camera.matrix[:2, 2] + 0.5) / camera.size
    scaled = factors.min() > _OFF_CENTRE or factors.max() < 1 / _OFF_CENTRE
    return bool(scaled or np.abs(factors - 1).max() > 1)


def _shown(size: tuple[int, int] | np.ndarray) -> str:
    return f"{size[0]:.0f}×{size[1]:.0f}"
