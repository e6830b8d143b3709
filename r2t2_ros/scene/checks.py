"""The cheap checks of a rig: what its geometry alone shows, in milliseconds."""

import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from ..errors import InputError, InputWarning
from ..geometry.body import STATURE
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region
from . import Scene
from .conventions import NEGATE_Y, Fault, Finding, handedness_faults, pose_faults, world_faults
from .picture_fit import implausible_lens

SUPPLY_POSE = "run `r2t2 calibrate points`, `board` or `walk`"
_LOWEST, _HIGHEST = 0.1, 150.0  # metres above the floor between which a camera can be
_USUAL_HEIGHTS = (0.5, 3.0, 40.0)  # lowest, typical and highest: asked of a proposed mend
_SMALLEST_PERSON = 0.005  # of the picture's height
_LARGEST_ROLL = math.radians(25)
_LEVEL = 0.03  # how far the direction of a level camera may rise
_VAST, _VAST_FOR_RIG = 100.0, 30  # metres, and times the rig's extent
_LARGEST_AREA, _LONGEST_SIDE = 1e6, 5e3  # m² and m
_PROBES = 24  # along each side of the area


def check_rig(scene: Scene) -> None:
    """Raise InputError for a rig that cannot work, and warn of each doubtful camera.

    Cameras without a calibration are passed over. Methods that need no floor only get warnings.
    """
    findings = inspect_rig(scene)
    failing = {name for finding in findings for name in finding.cameras}
    working = len(scene.cameras) - len(failing)
    needs_floor = scene.method.needs_volume or len(scene.cameras) == 1
    advice = f"`r2t2 check {scene.path}` shows more."
    if findings and needs_floor and working < min(2, len(scene.cameras)):
        raise InputError(f"{scene.path}: {' '.join(map(str, findings))} {advice}")
    for finding in findings:
        warnings.warn(f"{scene.path}: {finding} {advice}", InputWarning, stacklevel=2)


def check_area(area: Region) -> Region:
    """The area, unless it is too large to be meant. Tables over it would fill the memory."""
    width, depth = (float(high) - float(low) for low, high in zip(area.low, area.high, strict=True))
    if width * depth > _LARGEST_AREA or max(width, depth) > _LONGEST_SIDE:
        raise InputError(
            f"`area` is {width:.4g}×{depth:.4g} m, and the limit is {_LARGEST_AREA / 1e6:g} km² "
            f"and {_LONGEST_SIDE / 1e3:g} km a side. Give it in metres, whatever `world` says."
        )
    return area


def check_method(scene: Scene) -> None:
    """Raise InputError if the scene's cameras do not suit its method, or give nothing to track."""
    method, detector = scene.settings.run.method, scene.settings.detector.model
    if detector and all(entry.detections_topic or not entry.topic for entry in scene.cameras):
        message = "the detector has nothing to do: every camera has boxes already, or no pictures."
        warnings.warn(f"{scene.path}: {message}", InputWarning, stacklevel=2)
    for entry in scene.cameras:
        if method != "r2t2" and (detector or not entry.gives_masks):
            cause = "the detector" if detector else f"camera '{entry.name}', which gives no masks,"
            raise InputError(f"{scene.path}: {cause} needs the method r2t2, not '{method}'.")
        if method != "r2t2" and entry.detections_topic:
            message = f"the method '{method}' does not use the boxes of camera '{entry.name}'."
            warnings.warn(message, InputWarning, stacklevel=2)
    if len(scene.cameras) < scene.method.min_cameras:
        raise InputError(
            f"{scene.path}: method '{scene.settings.run.method}' needs at least "
            f"{scene.method.min_cameras} cameras, but the scene has {len(scene.cameras)}. "
            "Add a camera, or choose another method."
        )


def inspect_rig(scene: Scene) -> list[Finding]:
    """The faults that the calibrations and the area show, each with its likely cause."""
    cameras = {e.name: sized(e.calibration) for e in scene.cameras if e.calibration is not None}
    for name, camera in cameras.items():
        if np.allclose(camera.translation, 0, rtol=0, atol=1e-9):
            return [_no_floor(list(cameras), f"the world's origin is in '{name}'")]
    probes = _probes(scene)
    symptoms = {name: _symptom(camera, probes) for name, camera in cameras.items()}
    odd = {name: symptom for name, symptom in symptoms.items() if symptom}
    if odd and 2 * len(odd) >= len(cameras) and (len(odd) > 1 or len(cameras) == 1):
        name, symptom = next(iter(odd.items()))
        faults = [*world_faults(scene), *handedness_faults(scene), *pose_faults(scene)]
        if fault := _best_repair(list(cameras.values()), faults, probes):
            return [fault.finding(list(cameras), f"'{name}' {symptom}")]
        if all(_is_placed(cameras[n]) for n in odd):
            return [_area_missed(list(odd), f"'{name}' {symptom}")]
        if not any(_best_repair([cameras[n]], pose_faults(scene), probes) for n in odd):
            astray = [n for n, camera in cameras.items() if n in odd or not _is_placed(camera)]
            return [_no_floor(astray, f"'{name}' {symptom}")]
    findings = [_explain(scene, name, cameras[name], odd[name], probes) for name in odd]
    return [*findings, *_duplicates(cameras), *_vast_area(scene, list(cameras.values()))]


def lens_findings(scene: Scene) -> list[Finding]:
    """The lenses that are implausible for their pictures. Loading a scene has warned of them."""
    findings = []
    for entry in scene.cameras:
        if (lens := entry.calibration or entry.lens) and (doubt := implausible_lens(lens)):
            symptom, fix = doubt.removesuffix(".").split(". ", 1)
            findings.append(Finding((entry.name,), "the lens is implausible", symptom, fix))
    return findings


def is_plausible(camera: Camera, scene: Scene) -> bool:
    """Whether a camera hangs above the floor and sees the scene's area."""
    return not _symptom(sized(camera), _probes(scene))


def likeliest_world(scene: Scene) -> tuple[str, str] | None:
    """The units and the up axis in which a scene's cameras hang most as cameras usually do."""
    cameras = [sized(e.calibration) for e in scene.cameras if e.calibration is not None]
    if fault := _best_repair(cameras, world_faults(scene), _probes(scene)):
        return fault.world
    return (scene.units, scene.up) if all(map(_is_placed, cameras)) else None


def sized(camera: Camera) -> Camera:
    """A camera with a size. A live one may not know it yet; its principal point is about half."""
    if camera.size != UNKNOWN_SIZE:
        return camera
    width, height = (max(round(2 * middle), 1) for middle in camera.matrix[:2, 2])
    return camera.resized((width, height))


def _probes(scene: Scene) -> np.ndarray | None:
    """Points at hip height all over the given area."""
    if (area := scene.given_area) is None:
        return None
    x, y = np.meshgrid(*np.linspace(area.low, area.high, _PROBES).T)
    points = np.column_stack([x.ravel(), y.ravel()])
    points = np.vstack([points[area.contains(points)], area.corners])
    return np.column_stack([points, np.full(len(points), STATURE / 2)])


def _share_seen(camera: Camera, probes: np.ndarray | None) -> float:
    """The share of the area in view; without an area, the share of the view that is floor."""
    if probes is None:
        x, y = np.meshgrid(*np.linspace((0, 0), camera.size, 5).T)
        return float(np.mean(camera.rays(np.dstack([x, y]))[..., 2] < 0))
    distance = np.linalg.norm(probes - camera.centre, axis=1)
    near = distance * _SMALLEST_PERSON * camera.size[1] < STATURE * camera.matrix[1, 1]
    return float(np.mean(camera.sees(probes) & near))


def _is_upright(camera: Camera) -> bool:
    right, down, forward = camera.rotation[:, 2]
    return forward < -0.9 or (forward < 0.5 and abs(math.atan2(right, -down)) < _LARGEST_ROLL)


def _is_placed(camera: Camera) -> bool:
    return _USUAL_HEIGHTS[0] < camera.centre[2] < _USUAL_HEIGHTS[2] and _is_upright(camera)


def _symptom(camera: Camera, probes: np.ndarray | None) -> str:
    """What is wrong with where a camera is or looks, if anything."""
    height, rise = camera.centre[2], camera.rotation[2, 2]
    if height < -_LOWEST:
        return f"is {-height:.4g} m below the floor"
    if not _LOWEST <= height <= _HIGHEST:
        return f"is {abs(height):.4g} m above the floor"
    if rise > _LEVEL and camera.rotation[1, 2] > 0.5 and height > STATURE:
        return "is upside down and looks upwards"
    if _share_seen(camera, probes) > 0:
        return ""
    if rise > 0.7:
        return "looks at the ceiling"
    missed = "the floor" if probes is None else "the area"
    return f"is {height:.3g} m above the floor and sees none of {missed}"


def _best_repair(
    cameras: Sequence[Camera], faults: Sequence[Fault], probes: np.ndarray | None
) -> Fault | None:
    """The fault whose undoing hangs all these cameras most as cameras usually hang."""
    best, best_score = None, _usualness(cameras, probes)
    for fault in faults:
        mended = [fault.undo(camera) for camera in cameras]
        places = probes @ NEGATE_Y if fault.negates_y and probes is not None else probes
        score = _usualness(mended, places)
        if score > best_score + 1e-9 and all(_share_seen(camera, places) for camera in mended):
            best, best_score = fault, score
    return best


def _usualness(cameras: Sequence[Camera], probes: np.ndarray | None) -> float:
    if not all(map(_is_placed, cameras)):
        return -math.inf
    heights = np.array([camera.centre[2] for camera in cameras])
    shares = np.array([_share_seen(camera, probes) for camera in cameras])
    shares = np.minimum(shares, 0.5) if probes is None else shares  # More floor is no more usual.
    rolls = np.abs([camera.rotation[0, 2] for camera in cameras])
    return float(np.mean(shares - rolls - np.abs(np.log(heights / _USUAL_HEIGHTS[1]))))


def _explain(
    scene: Scene, name: str, camera: Camera, symptom: str, probes: np.ndarray | None
) -> Finding:
    faults = pose_faults(scene)
    if not _is_placed(camera):  # A camera that hangs well and looks away needs no other cause.
        faults = [*faults, *world_faults(scene, whole_rig=len(scene.cameras) == 1)]
        if fault := _best_repair([camera], faults, probes):
            return fault.finding([name], f"it {symptom}")
        return _no_floor([name], f"it {symptom}")
    return _area_missed([name], f"it {symptom}")


def _area_missed(names: list[str], symptom: str) -> Finding:
    fix = "Check `area`, which is in metres with z up, and the pose; or take the camera out"
    return Finding(tuple(names), "the view misses the area", symptom, fix)


def _no_floor(names: list[str], symptom: str) -> Finding:
    fix = (
        "Check `world` (units, up). If the origin is a camera or a hand-held board, as Anipose, "
        f"Caliscope and COLMAP leave it, {SUPPLY_POSE}, which keep the lenses"
    )
    return Finding(tuple(names), "the calibration seems to have no floor frame", symptom, fix)


def _vast_area(scene: Scene, cameras: list[Camera]) -> Iterator[Finding]:
    if (area := scene.given_area) and len(cameras) == len(scene.cameras):
        centres, side = np.array([camera.centre for camera in cameras]), max(area.high - area.low)
        extent = max(*np.ptp(centres, axis=0), *centres[:, 2])
        if side > max(_VAST, _VAST_FOR_RIG * extent):
            symptom = f"it is {side:.0f} m long, and the rig {extent:.1f} m"
            yield Finding((), "`area` seems to be in other units", symptom, "Give it in metres")


def _duplicates(cameras: dict[str, Camera]) -> Iterator[Finding]:
    for (first, a), (second, b) in combinations(cameras.items(), 2):
        if np.array_equal(a.rotation, b.rotation) and np.array_equal(a.translation, b.translation):
            symptom = f"it has the very pose of '{first}'"
            fix = "Give it its own, or its own frame_id if its pose comes from TF"
            yield Finding((second,), "one calibration is used twice", symptom, fix)
