"""Reading a scene file."""

import warnings
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from ..calibration import read_calibration
from ..errors import InputError, InputWarning
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region
from ..recording.sources import picture_size
from . import values
from .model import ZONE_KINDS, Scene, SceneCamera, Zone

VERSION = 1
UNITS = {"m": 1.0, "dm": 0.1, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
#: For each axis that may point up, the rotation that makes it +z.
UPS = {
    "+z": np.eye(3),
    "-z": np.diag([1.0, -1.0, -1.0]),
    "+y": np.array([[1.0, 0, 0], [0, 0, -1], [0, 1, 0]]),
    "-y": np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]),
    "+x": np.array([[0.0, 0, -1], [0, 1, 0], [1, 0, 0]]),
    "-x": np.array([[0.0, 0, 1], [0, 1, 0], [-1, 0, 0]]),
}
_KEYS = ("version", "world", "area", "zones", "fps", "cameras", "settings")
_PATH_KEYS = ("source", "mask_source", "background", "ignore")
_CAMERA_KEYS = ("name", "calibration", *_PATH_KEYS, "topic", "time_offset")
_REGION_KEYS = ("x", "y", "polygon")


def load_scene(
    path: str | PathLike[str],
    *,
    method: str | None = None,
    backend: str | None = None,
    settings: Mapping[str, object] | None = None,
) -> Scene:
    """Read a scene file, or the `scene.yaml` in a folder.

    `method`, `backend` and `settings` (as `{"group.key": value}`) override the file.
    Raises InputError with the file, the key and the remedy.
    """
    file = Path(path) / "scene.yaml" if Path(path).is_dir() else Path(path)
    content = values.read_yaml(file)
    try:
        scene = _scene(file, content)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    chosen = {"run.method": method, "run.backend": backend}
    given = {key: value for key, value in chosen.items() if value is not None}
    return scene.with_settings({**(settings or {}), **given})


def _scene(file: Path, content: Any) -> Scene:
    top = values.mapping(content, "the scene", _KEYS)
    if values.number(top.get("version", VERSION), "version") > VERSION:
        raise InputError(f"version {top['version']} is newer than this release; upgrade r2t2_ros.")
    world = values.mapping(top.get("world", {}), "world", ("units", "up"))
    scale = UNITS[values.choice(world.get("units", "m"), "world.units", UNITS)]
    up = str(world.get("up", "+z"))
    turn = UPS[values.choice(f"+{up}" if len(up) == 1 else up, "world.up", UPS)]
    fps = values.number(top["fps"], "fps") if "fps" in top else None
    if fps is not None and fps <= 0:
        raise InputError(f"fps must be above 0, not {fps:g}.")
    entries = values.sequence(top.get("cameras", []), "cameras")
    if not entries:
        raise InputError("there are no cameras; list them under `cameras`.")
    cameras = [_camera(entry, i, file.parent, turn, scale) for i, entry in enumerate(entries)]
    zones = [_zone(z, i) for i, z in enumerate(values.sequence(top.get("zones", []), "zones"))]
    _check_unique([camera.name for camera in cameras], "cameras")
    _check_unique([zone.name for zone in zones], "zones")
    area = None
    if "area" in top:
        area = _region(values.mapping(top["area"], "area", _REGION_KEYS), "area")
    scene = Scene(file, tuple(cameras), area, tuple(zones), fps)
    return scene.with_settings(_settings(top.get("settings", {})))


def _check_unique(names: list[str], what: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two {what} are named '{name}'; rename one.")


def _camera(content: Any, index: int, folder: Path, turn: np.ndarray, scale: float) -> SceneCamera:
    entry = values.mapping(content, f"camera {index + 1}", _CAMERA_KEYS)
    if "name" not in entry:
        raise InputError(f"camera {index + 1} has no `name`; give it one.")
    name = str(entry["name"])
    paths = {key: folder / Path(str(entry[key])).expanduser() for key in _PATH_KEYS if key in entry}
    calibration = None
    try:
        offset = values.number(entry.get("time_offset", 0), "time_offset")
        if "calibration" in entry:
            calibration = read_calibration(entry["calibration"], name, folder).in_world(turn, scale)
            calibration = _fitted(calibration, name, paths.get("source", paths.get("mask_source")))
    except InputError as error:
        raise InputError(f"camera '{name}': {error}") from None
    topic = str(entry.get("topic", f"/{name}/image_raw"))
    return SceneCamera(name, calibration, topic=topic, time_offset=offset, **paths)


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


def _zone(content: Any, index: int) -> Zone:
    entry = values.mapping(content, f"zone {index + 1}", ("name", "kind", *_REGION_KEYS))
    name = str(entry.get("name", f"zone{index + 1}"))
    kind = values.choice(entry.get("kind", "count"), f"the kind of zone '{name}'", ZONE_KINDS)
    return Zone(name, kind, _region(entry, f"zone '{name}'"))


def _region(entry: dict[str, Any], where: str) -> Region:
    given = {key for key in _REGION_KEYS if key in entry}
    if given == {"polygon"}:
        points = values.sequence(entry["polygon"], f"{where}: polygon")
        corners = np.array([values.pair(point, f"{where}: a corner") for point in points])
        if len(corners) < 3 or cv2.contourArea(corners.astype(np.float32)) == 0:
            raise InputError(f"{where}: the polygon encloses nothing; list its corners in order.")
        return Region(corners)
    if given != {"x", "y"}:
        raise InputError(f"{where} needs `x: [from, to]` and `y: [from, to]`, or else a `polygon`.")
    x, y = (values.pair(entry[key], f"{where}: {key}") for key in "xy")
    if x[0] >= x[1] or y[0] >= y[1]:
        raise InputError(f"{where}: each range must go from the smaller number to the larger.")
    return Region.box(x, y)


def _settings(content: Any) -> dict[str, object]:
    """Keys and values from `group: {key: value}` or `group.key: value`."""
    flat: dict[str, object] = {}
    for group, entries in values.mapping(content, "settings").items():
        if isinstance(entries, dict):
            flat.update({f"{group}.{key}": value for key, value in entries.items()})
        else:
            flat[group] = entries
    return flat
