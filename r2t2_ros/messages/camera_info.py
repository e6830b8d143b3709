"""sensor_msgs/CameraInfo."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.camera import Camera
from .basics import Make

_SMALLEST, _LARGEST = 1e-100, 1e15  # Beyond these, arithmetic on a number could overflow.
_FISHEYES = ("equidistant", "fisheye", "kannala_brandt")
_POLYNOMIALS = ("plumb_bob", "rational_polynomial", "radtan", "")
_ROS_MODELS = {
    "radtan": ("plumb_bob", 5),
    "rational": ("rational_polynomial", 8),
    "equidistant": ("equidistant", 4),
}


def _numbers(info: Any, name: str) -> np.ndarray:
    """ROS 1 spells these fields in capitals."""
    return np.array(getattr(info, name if hasattr(info, name) else name.upper()), float)


def fingerprint(info: Any) -> tuple[object, ...]:
    """Equal for two messages that describe the same camera."""
    roi = info.roi
    window = (roi.x_offset, roi.y_offset, roi.width, roi.height, info.binning_x, info.binning_y)
    arrays = (_numbers(info, name).tobytes() for name in "dkrp")
    return (info.header.frame_id, info.width, info.height, info.distortion_model, window, *arrays)


def is_cropped(info: Any) -> bool:
    """Whether the pictures are a window of the calibrated ones."""
    return 0 < info.roi.width < info.width or 0 < info.roi.height < info.height


def read_camera_info(info: Any, rectified: bool) -> Camera:
    """The camera for the pictures as they are sent, posed in its own optical frame."""
    sizes = np.abs(np.concatenate([_numbers(info, name) for name in "dkrp"]))
    if not ((sizes == 0) | ((sizes > _SMALLEST) & (sizes < _LARGEST))).all():
        raise InputError("its CameraInfo holds a number that is unusable. Calibrate the camera.")
    matrix, projection = _numbers(info, "k").reshape(3, 3), _numbers(info, "p").reshape(3, 4)
    rotation, translation, model, distortion = np.eye(3), np.zeros(3), "radtan", np.zeros(0)
    if projection[0, 0] and projection[1, 1] and (rectified or not matrix[0, 0]):
        matrix, turn = projection[:, :3].copy(), _numbers(info, "r").reshape(3, 3)
        rotation = turn if turn.any() else rotation
        translation = np.array([*(projection[:2, 3] / np.diag(matrix)[:2]), 0])
    elif not matrix[0, 0]:
        raise InputError(
            "its CameraInfo has a zero K, which means uncalibrated. Calibrate the camera, or "
            "give it a `calibration` in the scene."
        )
    elif not rectified:
        model, distortion = _lens_model(info.distortion_model, _numbers(info, "d"))
    matrix[2] = 0, 0, 1  # Some drivers leave the corner at 0.
    matrix[:2, 2] -= info.roi.x_offset, info.roi.y_offset
    size = info.roi.width or info.width, info.roi.height or info.height
    try:
        camera = Camera(matrix, rotation, translation, size, model, distortion)
        return camera.resized((size[0] // (info.binning_x or 1), size[1] // (info.binning_y or 1)))
    except ValueError as error:
        raise InputError(f"its CameraInfo is unusable: {error}. Calibrate the camera.") from None


def _lens_model(name: str, d: np.ndarray) -> tuple[str, np.ndarray]:
    if name in _FISHEYES and not d[4:].any():
        return "equidistant", np.pad(d[:4], (0, 4 - len(d[:4])))
    if not d.any():
        return "radtan", np.zeros(0)
    if name not in _POLYNOMIALS or d[12:].any():
        raise InputError(
            f"its CameraInfo has the distortion model '{name}' with {len(d)} coefficients, which "
            "is not supported. Use its rectified topic."
        )
    count = next(n for n in (5, 8, 12) if not d[n:].any())
    return "radtan" if count == 5 else "rational", np.pad(d[:count], (0, count - len(d[:count])))


def camera_info_message(make: Make, header: Any, camera: Camera) -> Any:
    """A sensor_msgs/CameraInfo for raw pictures."""

    model, distortion = ros_distortion(camera)
    whole = dict.fromkeys(("x_offset", "y_offset", "height", "width"), 0)
    return make(
        "sensor_msgs/CameraInfo",
        header=header,
        height=camera.size[1],
        width=camera.size[0],
        distortion_model=model,
        d=np.asarray(distortion, float),
        k=camera.matrix.reshape(9),
        r=np.eye(3).reshape(9),
        p=np.column_stack([camera.matrix, np.zeros(3)]).reshape(12),
        binning_x=0,
        binning_y=0,
        roi=make("sensor_msgs/RegionOfInterest", **whole, do_rectify=False),
    )


def ros_distortion(camera: Camera) -> tuple[str, np.ndarray]:
    """CameraInfo's `distortion_model` and `d`. ROS lacks Tsai's model, so that one is fitted."""
    if camera.model == "tsai":
        return "rational_polynomial", _rational_for_tsai(camera)
    name, count = _ROS_MODELS[camera.model]
    return name, np.pad(camera.distortion, (0, max(count - len(camera.distortion), 0)))


def _rational_for_tsai(camera: Camera) -> np.ndarray:
    """Coefficients that bend rays alike out to a little beyond the picture's corners."""
    middle, focal = camera.matrix[:2, 2], camera.matrix.diagonal()[:2]
    reach = np.linalg.norm(np.maximum(middle, camera.size - middle) / focal)
    bent = np.linspace(0.0, 1.05 * reach, 200)
    stretch = 1 + camera.distortion[0] * bent**2
    powers = (bent * stretch)[:, None] ** [2, 4, 6]
    scale = 1 / stretch
    terms = np.hstack([powers, -scale[:, None] * powers])
    k1, k2, k3, k4, k5, k6 = np.linalg.lstsq(terms, scale - 1, rcond=1e-9)[0]
    return np.array([k1, k2, 0, 0, k3, k4, k5, k6])
