"""Finding the cameras, and their names, in a parsed file."""

import re
from dataclasses import replace
from typing import Any

from .entry import Entry, numbers, plain
from .keyed import fields_of, is_camera, read_group, suggestion
from .projections import from_projection, projections_in

#: The keys that name a camera, the most telling first.
_NAMES = "name camera_name cam_id port id camera_id sensor_id uid serial serial_number camera cam"
_DEEPEST = 2

_Groups = list[tuple[str, dict[str, Any]]]  #: Each camera's keys, and the key that it stands under.


def read_tree(tree: Any) -> list[Entry]:
    """The cameras in a parsed file."""
    if groups := _groups(tree):
        return [_named(key, group) for key, group in groups]
    if isinstance(tree, list) and tree and not isinstance(tree[0], dict):
        return [from_projection(numbers(tree, "the projection matrix", 12).reshape(3, 4))]
    raise ValueError(f"it has no camera matrix and no pose.{suggestion(tree)}")


def _groups(tree: Any, depth: int = 0) -> _Groups:
    if depth > _DEEPEST or not isinstance(tree, dict | list):
        return []
    if isinstance(tree, list):
        return _listed(tree) or _below(tree, depth)
    if isinstance(tree.get("names"), list):  # EasyMocap: K_NAME, R_NAME and so on.
        split: dict[str, dict[str, Any]] = {str(name): {} for name in tree["names"]}
        for key, value in tree.items():
            field, _, name = str(key).partition("_")
            split.get(name, {})[field] = value
        return list(split.items())
    if {"m1", "k1", "cameramatrix1"} & set(map(plain, tree)) and not depth:
        pair = {n: {str(k)[:-1]: v for k, v in tree.items() if str(k)[-1:] == n} for n in "12"}
        if all("matrix" in fields_of(group) for group in pair.values()):  # OpenCV's stereo pair.
            return [(n, {k: v for k, v in pair[n].items() if k not in "RP"}) for n in pair]
    whole = {} if {"matrix", "projection"} & fields_of(tree).keys() else projections_in(tree)
    if len(whole) > 1:
        return [(key, {"P": value}) for key, value in tree.items() if str(key) in whole]
    if is_camera(tree) and not depth:
        return [("", tree)]
    found = [(str(key), group) for key, group in tree.items() if is_camera(group)]
    return found or _below(list(tree.values()), depth)


def _listed(items: list[Any]) -> _Groups:
    """A place in a list is no name. Items that are no cameras stay, to be refused by name."""
    if matrices := projections_in(dict(enumerate(items))):
        return [("", {"P": item}) for item in items] if len(matrices) == len(items) else []
    named = [item for item in items if isinstance(item, dict) and _names(item)]
    if any(is_camera(item) for item in items) or any("homography" in item for item in named):
        return [("", item) for item in items if isinstance(item, dict)]
    return []


def _below(items: list[Any], depth: int) -> _Groups:
    return next(filter(None, (_groups(item, depth + 1) for item in items)), [])


def _names(group: dict[str, Any]) -> list[str]:
    given = {plain(key): value for key, value in group.items()}
    values = (given.get(plain(key)) for key in _NAMES.split())
    return [str(value) for value in values if isinstance(value, str | int) and value != ""]


def _named(key: str, group: dict[str, Any]) -> Entry:
    name, *others = _names(group) or [key]
    topic = [part for part in str(group.get("rostopic", "")).split("/")[:-1] if part]
    # A bare number beside a name is only a place in the file.
    aliases = [alias for alias in (*others, key, *topic[-1:]) if re.search(r"\D", alias)]
    try:
        entry = read_group(group)
    except ValueError as error:
        entry = Entry(refusal=str(error))
    return replace(entry, name=name, aliases=tuple(aliases))
