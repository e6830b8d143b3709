"""Reading a scene file's area and zones."""

from math import inf
from typing import Any

import cv2
import numpy as np

from ...errors import InputError
from ...geometry.region import Region
from ...scene.zones import CIRCLE, ZONE_KINDS, Line, MovingZone, Zone
from . import values

_REGION_KEYS = ("x", "y", "polygon")
_ZONE_KEYS = ("name", "kind", "points", "frame", "radius", "height", *_REGION_KEYS)
_LARGEST_RADIUS = 20.0  # metres


def read_area(content: Any) -> Region:
    """The value of `area`."""
    return _region(values.mapping(content, "area", _REGION_KEYS), "area")


def read_zone(content: Any, index: int) -> Zone | MovingZone | Line:
    """One entry under `zones`."""
    entry = values.mapping(content, f"zone {index + 1}", _ZONE_KEYS)
    name = str(entry.get("name", f"zone{index + 1}"))
    left_empty = "kind" not in entry and "kind" in (str(key).lower() for key in content)
    given = "" if left_empty else entry.get("kind", "exclude" if "frame" in entry else "count")
    kind = values.choice(given, f"the kind of zone '{name}'", (*ZONE_KINDS, "line"))
    if "frame" in entry and kind != "exclude":
        raise InputError(f"zone '{name}' follows a `frame`, so its kind must be exclude.")
    if "radius" in entry and "frame" not in entry:
        raise InputError(f"zone '{name}' has a `radius`; add the `frame` that it surrounds.")
    if "height" in entry and kind != "occluder":
        raise InputError(f"zone '{name}' has a `height`; add `kind: occluder`, or leave it out.")
    if kind == "line":
        return _line(name, entry)
    if "points" in entry:
        raise InputError(f"zone '{name}' has `points`; add `kind: line`, or give a `polygon`.")
    if "frame" in entry:
        return _moving(name, entry)
    height = values.number(entry["height"], f"zone '{name}': height") if "height" in entry else inf
    if height <= 0:
        raise InputError(f"zone '{name}': give the height in metres, above 0.")
    return Zone(name, kind, _region(entry, f"zone '{name}'"), height)


def _moving(name: str, entry: dict[str, Any]) -> MovingZone:
    where, frame = f"zone '{name}'", entry["frame"]
    if not isinstance(frame, str) or len(frame.strip("/").split()) != 1:
        raise InputError(f"{where}: `frame` must be the name of a TF frame, such as base_link.")
    if ("radius" in entry) == bool(entry.keys() & set(_REGION_KEYS)):
        raise InputError(f"{where} needs one shape: a `radius`, `x` and `y`, or a `polygon`.")
    if "radius" not in entry:
        return MovingZone(name, frame.strip("/ "), _region(entry, where))
    radius = values.number(entry["radius"], f"{where}: radius")
    if not 0 < radius <= _LARGEST_RADIUS:
        raise InputError(f"{where}: give the radius in metres, above 0 and up to 20.")
    return MovingZone(name, frame.strip("/ "), Region(radius * CIRCLE))


def _line(name: str, entry: dict[str, Any]) -> Line:
    where = f"line '{name}'"
    listed = values.sequence(entry.get("points", []), f"{where}: points")
    points = [values.pair(point, f"{where}: a point") for point in listed]
    if len(points) != 2 or points[0] == points[1] or entry.keys() & set(_REGION_KEYS):
        raise InputError(f"{where} needs just its two ends, as `points: [[x, y], [x, y]]`.")
    return Line(name, points[0], points[1])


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
