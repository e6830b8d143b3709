"""Reading one entry under a scene file's `cameras`."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, InputWarning
from ...geometry.camera import UNKNOWN_SIZE, Camera
from ...scene.camera import SceneCamera, info_topic_of, is_rectified, ros_name
from ..calibration.read import NoPose, read_calibration
from ..sources import picture_size
from . import values

PATH_KEYS = ("source", "mask_source", "background", "ignore", "trajectory")
TOPIC_KEYS = ("topic", "mask_topic", "info_topic")
_FLAG_KEYS = ("optical", "rectified", "remote", "moving")
_BOX_KEYS = ("detections", "detections_topic")
_KEYS = (
    "name",
    "calibration",
    *PATH_KEYS,
    "time_offset",
    *TOPIC_KEYS,
    "frame",
    *_FLAG_KEYS,
    *_BOX_KEYS,
)
_LARGEST_SIDE = 100_000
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
        fields.update(_boxes(entry, folder))
        if "calibration" in entry:
            source = fields.get("source", fields.get("mask_source"))
            boxed = None if source else fields.get("box_size")
            try:
                camera = read_calibration(entry["calibration"], name, folder)
                fields["calibration"] = _fitted(camera.in_world(turn, scale), name, source, boxed)
            except NoPose as partly:
                fields["lens"] = _fitted(partly.lens, name, source, boxed)
        fields.update(_topics(entry, name))
        fields["rectified"] = is_rectified(fields["topic"])
        fields.update({key: values.flag(entry[key], key) for key in _FLAG_KEYS if key in entry})
        if not fields.setdefault("moving", "trajectory" in entry) and "trajectory" in entry:
            raise InputError("it has a `trajectory`, so it is `moving`. Remove one of the two.")
        if fields["moving"]:
            _set_moving(fields)
        offset = values.number(entry.get("time_offset", 0), "time_offset")
    except InputError as error:
        raise InputError(f"camera '{name}': {error}") from None
    return SceneCamera(name, time_offset=offset, frame=str(entry.get("frame", "")), **fields)


def _boxes(entry: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`detections` and `detections_topic` are each a name, or that name and a `size`."""
    fields: dict[str, Any] = {}
    for key, inner in zip(_BOX_KEYS, ("file", "topic"), strict=True):
        if isinstance(entry.get(key), dict | list):
            given = values.mapping(entry[key], key, (inner, "size"))
            if inner not in given:
                raise InputError(f"`{key}` has no `{inner}`; name it.")
            entry[key] = given[inner]
            if "size" in given:
                width, height = values.pair(given["size"], f"{key}: size")
                if not 1 <= min(width, height) <= max(width, height) <= _LARGEST_SIDE:
                    raise InputError(f"{key}: `size` must be a width and a height in pixels.")
                fields["box_size"] = round(width), round(height)
    if "detections" in entry:
        fields["detections"] = folder / Path(str(entry["detections"])).expanduser()
    return fields


def _set_moving(fields: dict[str, Any]) -> None:
    """Keep the lens alone, and refuse what only a fixed camera can have."""
    for key in ("mask_source", "mask_topic", "background", "ignore", "remote"):
        if fields.get(key):
            raise InputError(f"a moving camera gives no masks, so it cannot have `{key}`.")
    if "calibration" in fields:
        fields["lens"] = fields.pop("calibration").placed(np.eye(4))


def _topics(entry: dict[str, Any], name: str) -> dict[str, str]:
    keys = (*TOPIC_KEYS, "detections_topic")
    topics = {key: "/" + str(entry[key]).strip("/") for key in keys if key in entry}
    for key, topic in topics.items():
        if not _TOPIC.fullmatch(topic):
            raise InputError(
                f"{key} '{topic}' is no topic name; write it as `ros2 topic list` does."
            )
    if "mask_source" in entry:
        topics.setdefault("mask_topic", f"/{ros_name(name)}/mask")
    if "detections" in entry:
        topics.setdefault("detections_topic", f"/{ros_name(name)}/detections")
    other = topics.get("mask_topic") or topics.get("detections_topic", "")
    no_images = other and "source" not in entry
    topics.setdefault("topic", "" if no_images else f"/{ros_name(name)}/image_raw")
    topics.setdefault("info_topic", info_topic_of(topics["topic"] or other))
    return topics


def _fitted(
    camera: Camera, name: str, source: Path | None, boxes: tuple[int, int] | None
) -> Camera:
    """The calibration at the size of the source's pictures, or else of the boxes."""
    size = picture_size(source) if source is not None else None
    if size is None and boxes and camera.size == UNKNOWN_SIZE:
        return camera.resized(boxes)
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
