"""Reading a scene file's area and zones."""

from typing import Any

import cv2
import numpy as np

from ...errors import InputError
from ...geometry.region import Region
from ...scene.zones import ZONE_KINDS, Line, Zone
from . import values

_REGION_KEYS = ("x", "y", "polygon")


def read_area(content: Any) -> Region:
    """The value of `area`."""
    return _region(values.mapping(content, "area", _REGION_KEYS), "area")


def read_zone(content: Any, index: int) -> Zone | Line:
    """One entry under `zones`."""
    entry = values.mapping(content, f"zone {index + 1}", ("name", "kind", "points", *_REGION_KEYS))
    name = str(entry.get("name", f"zone{index + 1}"))
    left_empty = "kind" not in entry and "kind" in (str(key).lower() for key in content)
    given = "" if left_empty else entry.get("kind", "count")
    kind = values.choice(given, f"the kind of zone '{name}'", (*ZONE_KINDS, "line"))
    if kind == "line":
        return _line(name, entry)
    if "points" in entry:
        raise InputError(f"zone '{name}' has `points`; add `kind: line`, or give a `polygon`.")
    return Zone(name, kind, _region(entry, f"zone '{name}'"))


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
