"""Reading one entry under a scene file's `cameras`."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, InputWarning
from ...geometry.camera import UNKNOWN_SIZE, Camera
from ...scene.model import SceneCamera, info_topic_of, is_rectified, ros_name
from ..calibration.read import NoPose, read_calibration
from ..sources import picture_size
from . import values

PATH_KEYS = ("source", "mask_source", "background", "ignore")
TOPIC_KEYS = ("topic", "mask_topic", "info_topic")
_FLAG_KEYS = ("optical", "rectified", "remote")
_KEYS = ("name", "calibration", *PATH_KEYS, "time_offset", *TOPIC_KEYS, "frame", *_FLAG_KEYS)
_TOPIC = re.compile(r"(/[A-Za-z_][A-Za-z0-9_]*)+")


def read_camera(
    content: Any, index: int, folder: Path, turn: np.ndarray, scale: float
) -> SceneCamera:
    """A camera. `turn` and `scale` take its calibration's world to metres with z up."""
    entry = values.mapping(content, f"camera {index + 1}", _KEYS)
    if "name" not in entry:
        raise InputError(f"camera {index + 1} has no `name`; give it one.")
    name = str(entry["name"])
    fields: dict[str, Any] = {
        key: folder / Path(str(entry[key])).expanduser() for key in PATH_KEYS if key in entry
    }
    try:
        if "calibration" in entry:
            source = fields.get("source", fields.get("mask_source"))
            try:
                camera = read_calibration(entry["calibration"], name, folder)
                fields["calibration"] = _fitted(camera.in_world(turn, scale), name, source)
            except NoPose as partly:
                fields["lens"] = _fitted(partly.lens, name, source)
        fields.update(_topics(entry, name))
        fields["rectified"] = is_rectified(fields["topic"])
        fields.update({key: values.flag(entry[key], key) for key in _FLAG_KEYS if key in entry})
        offset = values.number(entry.get("time_offset", 0), "time_offset")
    except InputError as error:
        raise InputError(f"camera '{name}': {error}") from None
    return SceneCamera(name, time_offset=offset, frame=str(entry.get("frame", "")), **fields)


def _topics(entry: dict[str, Any], name: str) -> dict[str, str]:
    topics = {key: "/" + str(entry[key]).strip("/") for key in TOPIC_KEYS if key in entry}
    for key, topic in topics.items():
        if not _TOPIC.fullmatch(topic):
            raise InputError(
                f"{key} '{topic}' is no topic name; write it as `ros2 topic list` does."
            )
    if "mask_source" in entry:
        topics.setdefault("mask_topic", f"/{ros_name(name)}/mask")
    only_masks = "mask_topic" in topics and "source" not in entry
    topics.setdefault("topic", "" if only_masks else f"/{ros_name(name)}/image_raw")
    topics.setdefault("info_topic", info_topic_of(topics["topic"] or topics["mask_topic"]))
    return topics


def _fitted(camera: Camera, name: str, source: Path | None) -> Camera:
    """The calibration at the size of the source's pictures, if those are at hand."""
    size = picture_size(source) if source is not None else None
    if size is None:
        return camera
    if camera.size != UNKNOWN_SIZE:
        stretch = size[0] * camera.size[1] / (size[1] * camera.size[0])
        if abs(stretch - 1) > 0.02:
            warnings.warn(
                f"camera '{name}' is calibrated for {camera.size[0]}×{camera.size[1]} but its "
                f"pictures are {size[0]}×{size[1]}. They are taken as stretched; if they are "
                "cropped, calibrate at their size.",
                InputWarning,
                stacklevel=2,
            )
    return camera.resized(size)
