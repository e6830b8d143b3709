"""A camera from a scene file's `calibration`: Tsai XML, OpenCV FileStorage, or inline."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import cv2
import numpy as np

from ..errors import InputError
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..text import read_text


def read_calibration(given: Any, name: str, folder: Path) -> Camera:
    """The camera called `name`, in the world and units of its file. Paths start at `folder`."""
    where = "calibration" if isinstance(given, dict) else folder / str(given)
    try:
        if isinstance(given, dict):
            return _inline(given)
        text = read_text(Path(where))
        return _tsai(text) if "<Intrinsic" in text else _file_storage(text)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, SystemError, cv2.error, SyntaxError) as error:
        raise InputError(f"{where} is not a usable calibration: {error}.") from None


def _inline(given: dict[str, Any]) -> Camera:
    rotation = np.array(given["rotation"], float)
    distortion = np.array(given.get("distortion", []), float).ravel()
    return Camera(
        given["matrix"],
        cv2.Rodrigues(rotation.ravel())[0] if rotation.size == 3 else rotation,
        given["translation"],
        tuple(given.get("size", UNKNOWN_SIZE)),
        given.get("model", "rational" if len(distortion) > 5 else "radtan"),
        distortion,
    )


def _tsai(text: str) -> Camera:
    root = ElementTree.fromstring(text)
    v = {key: float(value) for element in root for key, value in element.attrib.items()}
    rz, ry, rx = (cv2.Rodrigues(np.eye(3)[i] * v["r" + "xyz"[i]])[0] for i in (2, 1, 0))
    f = v["focal"]
    return Camera(
        np.array([[f * v["sx"] / v["dpx"], 0, v["cx"]], [0, f / v["dpy"], v["cy"]], [0, 0, 1]]),
        rz @ ry @ rx,
        np.array([v["tx"], v["ty"], v["tz"]]),
        (int(v["width"]), int(v["height"])),
        "tsai",
        np.array([v["kappa1"] * f * f]),
    )


def _file_storage(text: str) -> Camera:
    storage = cv2.FileStorage(text, cv2.FILE_STORAGE_READ | cv2.FILE_STORAGE_MEMORY)
    keys = {
        "matrix": "CameraMatrix",
        "distortion": "DistortionCoeffs",
        "rotation": "RotationVector",
        "translation": "TranslationVector",
    }
    return _inline({ours: storage.getNode(theirs).mat() for ours, theirs in keys.items()})
