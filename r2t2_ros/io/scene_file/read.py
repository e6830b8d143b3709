"""Reading a scene file."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...scene import Line, MovingZone, Scene, Zone
from ...scene.checks import check_area
from ...scene.conventions import HANDEDNESS, UNITS, UPS, world_turn
from . import values
from .cameras import read_cameras
from .zones import read_area, read_zone

VERSION = 1
MOST_CAMERAS = 256
PAGE_KEYS = ("plan", "floor_points")  #: Only the browser page reads these.
_KEYS = ("version", "world", "area", "zones", "fps", "cameras", "settings", *PAGE_KEYS)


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
        scene = scene_of(file, content)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    chosen = {"run.method": method, "run.backend": backend}
    given = {key: value for key, value in chosen.items() if value is not None}
    return scene.with_settings({**(settings or {}), **given})


def scene_of(file: Path, content: Any) -> Scene:
    """The scene that a file with this content describes. Errors do not name the file."""
    if content is None:
        raise InputError("it is empty; list the cameras under `cameras`.")
    top = values.mapping(content, "the scene", _KEYS)
    if values.number(top.get("version", VERSION), "version") > VERSION:
        raise InputError(f"version {top['version']} is newer than this release; upgrade r2t2_ros.")
    world = values.mapping(top.get("world", {}), "world", ("units", "up", "handedness"))
    units = values.choice(world.get("units", "m"), "world.units", UNITS)
    up = str(world.get("up", "+z"))
    up = values.choice(f"+{up}" if len(up) == 1 else up, "world.up", UPS)
    handedness = values.choice(world.get("handedness", "right"), "world.handedness", HANDEDNESS)
    fps = values.number(top["fps"], "fps") if "fps" in top else None
    if fps is not None and fps <= 0:
        raise InputError(f"fps must be above 0, not {fps:g}.")
    entries = values.sequence(top.get("cameras", []), "cameras")
    if not entries:
        raise InputError("there are no cameras; list them under `cameras`.")
    if len(entries) > MOST_CAMERAS:
        raise InputError(f"there are {len(entries)} cameras; list at most {MOST_CAMERAS}.")
    turn = world_turn(up, handedness)
    cameras = read_cameras(entries, file.parent, turn, UNITS[units])
    named = [read_zone(z, i) for i, z in enumerate(values.sequence(top.get("zones", []), "zones"))]
    _check_unique([camera.name for camera in cameras], "cameras")
    _check_unique([camera.ros_name for camera in cameras], "cameras, as ROS spells them,")
    _check_unique([zone.name for zone in named], "zones")
    area = check_area(read_area(top["area"])) if "area" in top else None
    zones = tuple(zone for zone in named if isinstance(zone, Zone))
    lines = tuple(zone for zone in named if isinstance(zone, Line))
    moving = tuple(zone for zone in named if isinstance(zone, MovingZone))
    scene = Scene(
        file, tuple(cameras), area, zones, fps, {}, units, up, lines, moving, handedness=handedness
    )
    return scene.with_settings(_settings(top.get("settings", {})))


def _check_unique(names: list[str], what: str) -> None:
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"two {what} are named '{name}'; rename one.")


def _settings(content: Any) -> dict[str, object]:
    """Keys and values from `group: {key: value}` or `group.key: value`."""
    flat: dict[str, object] = {}
    for group, entries in values.mapping(content, "settings").items():
        if isinstance(entries, dict):
            given = values.mapping(entries, f"settings.{group}")
            flat.update({f"{group}.{key}": value for key, value in given.items()})
        else:
            flat[group] = entries
    return flat
