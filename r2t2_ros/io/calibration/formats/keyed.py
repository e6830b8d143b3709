"""Formats that name their matrices, and differ mostly in how they spell the names.

These are ROS camera_info, OpenCV FileStorage, Anipose, Pose2Sim, Caliscope, EasyMocap, CMU
Panoptic, VoxelPose and Kalibr. All but the last two take a world point X to R X + t.
"""

import re
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from .entry import (
    Entry,
    from_projection,
    image_size,
    lens_model,
    number,
    numbers,
    pinhole,
    plain,
    rotation_matrix,
)

#: The spellings of each field, the most telling first. Case and punctuation do not count.
_SPELLINGS = {
    "name": "name camera_name cam_id port",
    "size": "size image_size resolution img_size",
    "width": "image_width width W",
    "height": "image_height height H",
    "matrix": "camera_matrix matrix K intrinsic_matrix intrinsics intrinsic mtx camera_mat M",
    "model": "distortion_model",
    "fisheye": "fisheye fisheye_model",
    "distortion": "distortion_coefficients distortion_coeffs dist_coeffs dist_coeff distCoef "
    "dist_coefs distortion distortions distortion_matrix dist D",
    "rotation": "rotation_vector rotation_matrix rotation rvec rvecs R Rot",
    "translation": "translation_vector translation_matrix translation tvec tvecs T",
    "pose": "extrinsic_matrix extrinsics extrinsic RT",
    "projection": "projection_matrix P",
}
_KNOWN = {plain(key): key for keys in _SPELLINGS.values() for key in keys.split()}
_CHAIN = "its poses are relative to another camera or an IMU, so it has no floor frame"


def read_tree(tree: Any) -> list[Entry]:
    """The cameras in a parsed file."""
    if isinstance(tree, list) and tree and not isinstance(tree[0], dict):
        return [from_projection(numbers(tree, "the projection matrix", 12).reshape(3, 4))]
    groups = _groups(tree)
    if not groups:
        raise ValueError(f"it has no camera matrix and no pose.{_suggestion(tree)}")
    return [_entry_or_refusal(name, group) for name, group in groups.items()]


def _fields(group: Any) -> dict[str, tuple[str, Any]]:
    """Each field that is present, with its key as written and its value."""
    if not isinstance(group, dict):
        return {}
    given = {plain(key): (str(key), value) for key, value in group.items()}
    usable = {key: pair for key, pair in given.items() if pair[1] not in (None, "", "null")}
    return {
        field: usable[found[0]]
        for field, keys in _SPELLINGS.items()
        if (found := [plain(key) for key in keys.split() if plain(key) in usable])
    }


def _is_camera(group: Any) -> bool:
    return bool({"matrix", "translation", "pose", "projection"} & _fields(group).keys())


def _groups(tree: Any, depth: int = 0) -> dict[str, dict[str, Any]]:
    """The keys of each camera, by the name under which they stand."""
    if isinstance(tree, list):
        tree = {str(index): item for index, item in enumerate(tree)}
    if not isinstance(tree, dict) or depth > 2:
        return {}
    if isinstance(tree.get("names"), list):  # EasyMocap: K_NAME, R_NAME and so on.
        split = [(*str(key).partition("_"), value) for key, value in tree.items()]
        return {str(n): {k: v for k, _, of, v in split if of == n} for n in tree["names"]}
    if {"m1", "k1", "cameramatrix1"} & set(map(plain, tree)) and not depth:
        pair = {n: {str(k)[:-1]: v for k, v in tree.items() if str(k)[-1:] == n} for n in "12"}
        if all("matrix" in _fields(group) for group in pair.values()):  # OpenCV's stereo pair.
            return {n: {k: v for k, v in pair[n].items() if k not in "RP"} for n in pair}
    if _is_camera(tree) and not depth:
        return {"": tree}
    found = {str(name): group for name, group in tree.items() if _is_camera(group)}
    return found or next(filter(None, (_groups(item, depth + 1) for item in tree.values())), {})


def _suggestion(group: Any) -> str:
    """A hint at the first key that looks like a slip for one that is read."""
    present = _fields(group)
    wanted = {
        plain(key)
        for field in ("matrix", "distortion", "rotation", "translation")
        if field not in present
        for key in _SPELLINGS[field].split()
    }
    for key in group if isinstance(group, dict) else ():
        near = get_close_matches(plain(key), wanted, n=1, cutoff=0.88)
        if near and plain(key) not in _KNOWN:
            return f" It has the unknown key '{key}'; did you mean '{_KNOWN[near[0]]}'?"
    return ""


def _entry_or_refusal(key: str, group: dict[str, Any]) -> Entry:
    lower = {plain(k): value for k, value in group.items()}
    name = str(_fields(group).get("name", ("", key))[1])
    topic = [part for part in str(lower.get("rostopic", "")).split("/")[:-1] if part]
    aliases = (key,) if re.search(r"\D", key) or name == key else ()
    try:
        if "cameramodel" in lower and "intrinsics" in lower:
            entry = _kalibr(lower)
        elif {"fx", "fy", "cx", "cy", "k", "p", "r", "t"} <= lower.keys():
            entry = _voxelpose(lower)
        else:
            entry = _entry(group)
    except ValueError as error:
        entry = Entry(refusal=str(error))
    return replace(entry, name=name, aliases=(*aliases, *topic[-1:]))


def _entry(group: dict[str, Any]) -> Entry:
    if slip := _suggestion(group):
        raise ValueError(slip.strip().replace("It has", "it has"))
    fields = _fields(group)

    def read(field: str, *counts: int) -> np.ndarray:
        return numbers(fields[field][1], fields[field][0], *counts)

    entry = Entry()
    if "matrix" in fields:
        entry = Entry(matrix=read("matrix", 9).reshape(3, 3))
    elif "projection" in fields:
        entry = from_projection(read("projection", 12).reshape(3, 4))
    if "size" in fields:
        entry = replace(entry, size=image_size(read("size", 2), "size"))
    elif {"width", "height"} <= fields.keys():
        entry = replace(entry, size=image_size([read("width", 1), read("height", 1)], "size"))
    if "distortion" in fields:
        entry = replace(entry, distortion=tuple(read("distortion")))
    if "model" in fields:
        entry = replace(entry, model=lens_model(fields["model"][1]))
    elif "fisheye" in fields and plain(fields["fisheye"][1]) in ("true", "1"):
        entry = replace(entry, model="equidistant")
    if "translation" in fields:
        if "rotation" not in fields:
            raise ValueError(f"it has '{fields['translation'][0]}' but no rotation. Add `rvec`.")
        if len(read("translation")) > 3 and len(read("translation")) == len(read("rotation")):
            return replace(entry, no_pose="its poses are those of a hand-held board, not the floor")
        rotation = rotation_matrix(*reversed(fields["rotation"]))
        return replace(entry, rotation=rotation, translation=read("translation", 3))
    if "pose" in fields:
        pose = read("pose", 12, 16).reshape(-1, 4)
        return replace(entry, rotation=pose[:3, :3], translation=pose[:3, 3])
    return entry


def _kalibr(keys: dict[str, Any]) -> Entry:
    if plain(keys["cameramodel"]) != "pinhole":
        raise ValueError(
            f"Kalibr's camera model '{keys['cameramodel']}' is not supported. Calibrate with "
            "pinhole-radtan or pinhole-equi."
        )
    return Entry(
        size=image_size(keys.get("resolution", (0, 0)), "resolution"),
        matrix=pinhole(*numbers(keys["intrinsics"], "intrinsics", 4)),
        model=lens_model(keys.get("distortionmodel", "none")),
        distortion=tuple(numbers(keys.get("distortioncoeffs", []), "distortion_coeffs")),
        no_pose=_CHAIN if {"tcncnm1", "tcamimu", "timucam"} & keys.keys() else "",
    )


def _voxelpose(keys: dict[str, Any]) -> Entry:
    """Its T is the camera's place in the world, not a translation."""
    (k1, k2, k3), (p1, p2) = numbers(keys["k"], "k", 3), numbers(keys["p"], "p", 2)
    rotation = rotation_matrix(keys["r"], "R")
    return Entry(
        matrix=pinhole(*(number(keys[key], key) for key in ("fx", "fy", "cx", "cy"))),
        distortion=(k1, k2, p1, p2, k3),
        rotation=rotation,
        translation=-rotation @ numbers(keys["t"], "T", 3),
    )
