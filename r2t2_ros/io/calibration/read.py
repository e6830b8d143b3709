"""A camera from what stands under `calibration` in a scene file."""

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...geometry.camera import UNKNOWN_SIZE, Camera
from ...geometry.lens import MODELS
from ...scene.checks import SUPPLY_POSE
from ..text import named_path
from .formats import read_entries
from .formats.entry import Entry, image_size, lens_model, numbers, pinhole, rotation_matrix
from .formats.projections import projections_in
from .picking import chosen

_INLINE_KEYS = ("size", "matrix", "model", "distortion", "rotation", "translation")
_FILE_KEYS = ("file", "camera")


class NoPose(InputError):
    """A calibration that tells the lens, but not where the camera is above the floor."""

    def __init__(self, message: str, lens: Camera) -> None:
        super().__init__(message)
        self.lens = lens  #: At the origin, looking along z.


def read_calibration(given: Any, name: str, folder: Path, left_handed: bool = False) -> Camera:
    """The camera called `name`, in the world and units of its file. Paths start at `folder`.

    `given` is a path, `{file, camera}`, an inline calibration, or a list of these in which later
    ones add to earlier ones. Raises NoPose if it tells a lens alone, and InputError otherwise.
    """
    parts = given if isinstance(given, list) and given else [given]
    where = " with ".join(str(_path(part, folder) or "the inline calibration") for part in parts)
    try:
        entry = _merged([_part(part, name, folder) for part in parts])
        camera = _camera(_proper(entry, left_handed))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{where} is not usable: {str(error).rstrip('.?')}{_end(error)}") from None
    if entry.rotation is None:
        reason = entry.no_pose or "it has no pose"
        raise NoPose(f"{where} tells the lens only: {reason}. To add it, {SUPPLY_POSE}.", camera)
    return camera


def _merged(entries: Sequence[Entry]) -> Entry:
    """The last lens with any later distortion, the last size and the last pose."""
    lens = Entry()
    for e in entries:
        if e.matrix is not None:
            lens = e
        else:
            model, distortion = e.model or lens.model, e.distortion or lens.distortion
            lens = replace(lens, model=model, distortion=distortion)
    pose = next((e for e in reversed(entries) if e.rotation is not None), lens)
    size = next((e.size for e in reversed(entries) if e.size != UNKNOWN_SIZE), UNKNOWN_SIZE)
    return replace(lens, size=size, rotation=pose.rotation, translation=pose.translation)


def _proper(entry: Entry, left_handed: bool) -> Entry:
    """A pose that mirrors, as a rotation with negative depths, which `Camera.in_world` expects."""
    if entry.rotation is None or entry.translation is None:
        return entry
    if abs(np.linalg.det(entry.rotation) + 1) > 0.1:
        return entry
    if not left_handed:
        raise ValueError(
            "its rotation mirrors, so the world seems left-handed, as in Unity and Unreal. If it "
            "is, set `world: {handedness: left}`."
        )
    return replace(entry, rotation=-entry.rotation, translation=-entry.translation)


def _end(error: ValueError) -> str:
    return "?" if str(error).endswith("?") else "."


def _path(part: Any, folder: Path) -> Path | None:
    if isinstance(part, dict):
        part = {str(key).lower(): value for key, value in part.items()}.get("file")
    return named_path(part, folder) if isinstance(part, str | Path) else None


def _part(part: Any, name: str, folder: Path) -> Entry:
    path, asked = _path(part, folder), None
    if isinstance(part, dict) and "homography" in {str(key).lower() for key in part}:
        return _from_homography(part)
    if isinstance(part, dict) and len(whole := projections_in(part)) == 1:
        return _with_projection(part, *whole.popitem())
    if isinstance(part, dict):
        keys = _checked_keys(part, _FILE_KEYS if path else _INLINE_KEYS)
        if path is None:
            return _inline(keys)
        asked = keys.get("camera")
    if path is None:
        raise InputError(
            f"`calibration` must be a file, a list of files or a mapping, not {part!r:.40}."
        )
    entry = chosen(path, read_entries(path), name, None if asked is None else str(asked))
    if entry.refusal:
        raise ValueError(entry.refusal)
    return entry


def _checked_keys(given: dict[Any, Any], known: Sequence[str]) -> dict[str, Any]:
    keys = {str(key).lower(): value for key, value in given.items() if value is not None}
    for key in keys:
        if key not in known:
            near = get_close_matches(key, [*known, "file", "homography"], n=1)
            remedy = f"did you mean '{near[0]}'?" if near else f"use {', '.join(known)}."
            raise InputError(f"`calibration` has an unknown key '{key}'; {remedy}")
    return keys


def _from_homography(given: dict[Any, Any]) -> Entry:
    from .homography import HOMOGRAPHY_KEYS, camera_from_homography  # It loads SciPy.

    found = camera_from_homography(_checked_keys(given, HOMOGRAPHY_KEYS))
    return Entry(
        size=found.size, matrix=found.matrix, rotation=found.rotation, translation=found.translation
    )


def _with_projection(given: dict[Any, Any], key: str, whole: Entry) -> Entry:
    """An inline 3×4 matrix, which leaves only the size and the distortion to be stated."""
    others = {other: value for other, value in given.items() if str(other) != key}
    lens = _inline(_checked_keys(others, ("size", "model", "distortion")))
    return replace(whole, size=lens.size, model=lens.model, distortion=lens.distortion)


def _inline(keys: dict[str, Any]) -> Entry:
    posed = "rotation" in keys
    if posed != ("translation" in keys):
        raise ValueError("a pose needs both `rotation` and `translation`.")
    return Entry(
        size=image_size(keys.get("size", UNKNOWN_SIZE), "size"),
        matrix=numbers(keys["matrix"], "matrix", 9).reshape(3, 3) if "matrix" in keys else None,
        model=lens_model(keys["model"]) if "model" in keys else "",
        distortion=tuple(numbers(keys.get("distortion", []), "distortion")),
        rotation=rotation_matrix(keys["rotation"], "rotation") if posed else None,
        translation=numbers(keys["translation"], "translation", 3) if posed else None,
    )


def _camera(entry: Entry) -> Camera:
    if entry.matrix is None:
        raise ValueError(
            "it has no camera matrix. List the file that has it too: "
            "`calibration: [INTRINSICS, EXTRINSICS]`."
        )
    if not entry.matrix.any():
        raise ValueError("its camera matrix is zero, as for a camera that was never calibrated.")
    transposed = entry.matrix[2, :2].any() and not entry.matrix[:2, 2].any()
    if transposed:
        raise ValueError("its camera matrix is transposed, as MATLAB writes it. Transpose it.")
    model, distortion = _lens(entry.model, np.array(entry.distortion))
    rotation = np.eye(3) if entry.rotation is None else entry.rotation
    translation = np.zeros(3) if entry.translation is None else entry.translation
    matrix = _from_corner(entry) if entry.centred else entry.matrix
    return Camera(matrix, rotation, translation, entry.size, model, distortion)


def _from_corner(entry: Entry) -> np.ndarray:
    if entry.size == UNKNOWN_SIZE:
        raise ValueError(
            "DeepStream's projectionMatrix_3x4 counts pixels from the middle of the picture, so "
            "it needs that size: `calibration: [FILE, {size: [WIDTH, HEIGHT]}]`."
        )
    return pinhole(1, 1, entry.size[0] / 2, entry.size[1] / 2) @ entry.matrix


def _lens(model: str, distortion: np.ndarray) -> tuple[str, np.ndarray]:
    """The model, and as many coefficients as it takes: zeros at the end are dropped or added."""
    if model in ("", "radtan", "rational"):
        model = "rational" if len(distortion) > 5 else "radtan"
    if model == "rational" and distortion[12:].any():
        raise ValueError("OpenCV's tilted sensor is not supported. Calibrate without it.")
    counts = MODELS[model]
    if not distortion[counts[-1] :].any():
        distortion = distortion[: counts[-1]]
    count = next((n for n in counts if n >= len(distortion)), len(distortion))
    return model, np.pad(distortion, (0, count - len(distortion)))
