"""An RViz layout that is fitted to a scene."""

import math
import struct
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np
import yaml

from ...errors import InputError
from ...messages.rig import rig_corners
from ...scene import Scene
from . import plan

_MOST_PICTURES = 4  # that are shown at first; the others can be ticked
_SPREAD = math.tan(math.radians(45 / 2))  # of RViz's view, upwards
_ASPECT, _BORDER = 1.6, 1.12  # of the 3D view, and around the rig for the cameras' names
_LEFT, _TOP, _BOTTOM = 0, 2, 3  # Qt's dock areas
_ACROSS, _DOWN = 1, 2  # Qt's orientations


def layout(scene: Scene) -> dict[str, Any]:
    """`config/r2t2.rviz` with the scene's frame, voxels and cameras, and all the rig in view."""
    content = yaml.safe_load(plan.shared_file("config/r2t2.rviz").read_text(encoding="utf-8"))
    manager, settings = content["Visualization Manager"], scene.settings
    manager["Global Options"]["Fixed Frame"] = settings.outputs.frame
    area = None
    with suppress(InputError):  # Live cameras tell their calibrations only later.
        area = scene.area
    low, high = rig_corners(area, [entry.calibration for entry in scene.cameras])
    _frame_view(manager["Views"]["Current"], low, high)
    displays = {display["Name"]: display for display in manager["Displays"]}
    middle = np.rint((low + high) / 2).tolist()
    displays["Floor"]["Offset"] = {"X": middle[0], "Y": middle[1], "Z": 0}
    displays["Floor"]["Plane Cell Count"] = 2 * math.ceil((high - low)[:2].max() / 2 + 1)
    for name in ("Volume", "Hull"):  # RViz draws cubes, and smaller ones would leave stripes.
        displays[name]["Size (m)"] = max(settings.volume.voxel, settings.volume.layer)
    displays["People"]["Namespaces"]["body"] = not scene.method.needs_volume
    pictures = [
        _picture(entry.name, f"{entry.topic_name}/overlay", index < _MOST_PICTURES)
        for index, entry in enumerate(entry for entry in scene.cameras if entry.gives_masks)
    ]
    manager["Displays"] += pictures
    docks = {picture["Name"]: picture["Enabled"] for picture in pictures}
    content["Window Geometry"]["QMainWindow State"] = _window_state(docks)
    return content


def _frame_view(view: dict[str, Any], low: np.ndarray, high: np.ndarray) -> None:
    """Move an Orbit view back until all corners of a box are in it."""
    yaw, pitch, middle = view["Yaw"], view["Pitch"], (low + high) / 2
    back = np.array([math.cos(yaw), math.sin(yaw), math.tan(pitch)]) * math.cos(pitch)
    right = np.array([-math.sin(yaw), math.cos(yaw), 0])
    corners = _BORDER * (np.array(list(product(*zip(low, high, strict=True)))) - middle)
    reach = np.maximum(np.abs(corners @ right) / _ASPECT, np.abs(corners @ np.cross(back, right)))
    view["Distance"] = round(max(float((corners @ back + reach / _SPREAD).max()), 5.0), 1)
    view["Focal Point"] = dict(zip("XYZ", middle.round(2).tolist(), strict=True))


def _picture(name: str, topic: str, shown: bool) -> dict[str, Any]:
    quality = {"Depth": 1, "Durability Policy": "Volatile", "Reliability Policy": "Reliable"}
    return {
        "Class": "rviz_default_plugins/Image",
        "Name": f"Camera {name}",
        "Enabled": shown,
        "Value": shown,
        "Topic": {"Value": topic, **quality},
    }


def _window_state(pictures: dict[str, bool]) -> str:
    """The panels at the left and the pictures below, as `QMainWindow.saveState` would write it."""
    areas = [(_LEFT, (290, 760), _DOWN, {"Displays": True, "Views": True})]
    areas += [(_BOTTOM, (1100, 230), _ACROSS, pictures)] if pictures else []
    state = struct.pack(">iiBi", 0xFF, 0, 0xFD, len(areas))
    for area, size, orientation, docks in areas:
        state += struct.pack(">iiiBBi", area, *size, 0xFC, orientation, len(docks))
        for name, shown in docks.items():
            state += b"\xfb" + _string(name) + struct.pack(">B4i", shown, 0, 300, 0, 9999)
    central, corners = (1100, 600), (1, 4, 1, 8)  # The left area takes both of its corners.
    state += struct.pack(">6i", *central, *corners)
    state += struct.pack(">B3i", 0xFC, 1, _TOP, 1) + _string("Tools")  # One row of one toolbar.
    return (state + struct.pack(">B4i", True, 0, -1, 0, 0)).hex()


def _string(text: str) -> bytes:
    """A QString."""
    encoded = text.encode("utf-16-be")
    return struct.pack(">I", len(encoded)) + encoded
