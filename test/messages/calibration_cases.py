"""CameraInfo and TF as drivers publish them, each with where some points must then appear."""

from typing import NamedTuple

import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from r2t2_ros.geometry.camera import Camera
from r2t2_ros.messages.basics import header
from r2t2_ros.messages.camera_info import camera_info_message
from r2t2_ros.messages.transforms import transform_message

_PLACE, _MAST = np.array([-2.0, -1.0, 2.5]), np.array([-2.0, -1.0, 0.0])
_BODY = Rotation.from_euler("ZY", [30, 25], degrees=True)  # Turned left, and tilted down.
_OPTICAL = _BODY * Rotation.from_quat([-0.5, 0.5, -0.5, 0.5])
_K = np.array([[100.0, 0, 63], [0, 102, 49], [0, 0, 1]])
_P = np.array([[90.0, 0, 60, 0], [0, 91, 47, 0], [0, 0, 1, 0]])
_D = np.array([-0.2, 0.05, 0.001, -0.002, 0.0])
_R = _OPTICAL.inv().as_matrix()
CAMERA = Camera(_K, _R, -_R @ _PLACE, (128, 96), "radtan", _D)
POINTS = np.array([[1.0, 1, 0], [2, 0.5, 1.7], [0.5, 1.5, 1]])


def _pixels(matrix, distortion, project=cv2.projectPoints):
    local = ((POINTS - _PLACE) @ _R.T)[None]
    return project(local, np.zeros(3), np.zeros(3), matrix, distortion)[0].reshape(-1, 2)


class Case(NamedTuple):
    fields: dict
    pixels: np.ndarray
    size: tuple = (128, 96)
    keys: dict = {}  # noqa: RUF012 (never changed)
    body: bool = False


_RAW, _EIGHT = _pixels(_K, _D), np.array([*_D, 0.1, 0.02, 0.01])
_ROI = {"x_offset": 16, "y_offset": 8, "width": 96, "height": 64}
_BINNED = {"binning_x": 2, "binning_y": 2}
CASES = {
    "plain": Case({}, _RAW),
    "empty_d": Case({"d": np.zeros(0), "distortion_model": ""}, _pixels(_K, None)),
    "rational": Case({"d": _EIGHT, "distortion_model": "rational_polynomial"}, _pixels(_K, _EIGHT)),
    "fisheye": Case(
        {"d": _D[:4], "distortion_model": "equidistant"},
        _pixels(_K, _D[:4], cv2.fisheye.projectPoints),
    ),
    "zero_k": Case({"k": np.zeros(9), "p": _P.ravel()}, _pixels(_P[:, :3].copy(), None)),
    "binned": Case(_BINNED, (_RAW + 0.5) / 2 - 0.5, (64, 48)),
    "roi": Case({"roi": _ROI}, _RAW - (16, 8), (96, 64)),
    "roi_binned": Case({"roi": _ROI, **_BINNED}, (_RAW - (16, 8) + 0.5) / 2 - 0.5, (48, 32)),
    "rectified": Case({"p": _P.ravel()}, _pixels(_P[:, :3].copy(), None), keys={"rectified": True}),
    "body": Case({}, _RAW, body=True),
}


def info_and_tf(make, case, frame):
    """A CameraInfo, and a TFMessage that reaches its frame by way of a mast."""

    def altered(kind, **fields):
        if kind == "sensor_msgs/CameraInfo":
            fields.update(case.fields)
            if isinstance(fields["roi"], dict):
                fields["roi"] = make(
                    "sensor_msgs/RegionOfInterest", **fields["roi"], do_rectify=False
                )
        return make(kind, **fields)

    def link(parent, child, place, turn):
        numbers = dict(zip("xyzw", turn.as_quat().tolist(), strict=True))
        turned = make("geometry_msgs/Quaternion", **numbers)
        return transform_message(make, header(make, 0, parent), child, place, turned)

    spin, own = Rotation.from_euler("z", 1.0), _BODY if case.body else _OPTICAL
    links = [
        link("map", "mast", _MAST, spin),
        link("mast", frame, _PLACE - _MAST, spin.inv() * own),
    ]
    info = camera_info_message(altered, header(make, 0, frame), CAMERA)
    return info, make("tf2_msgs/TFMessage", transforms=links)
