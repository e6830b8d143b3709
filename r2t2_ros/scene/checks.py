"""The cheap checks of a rig: what its geometry alone shows, in milliseconds."""

import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..errors import InputError, InputWarning
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region
from . import Scene
from .conventions import Finding, handedness_faults, pose_faults, world_faults
from .picture_fit import implausible_lens
from .placement import area_probes, best_repair, is_placed, symptom_of

SUPPLY_POSE = "run `r2t2 calibrate points`, `board` or `walk`"
_VAST, _VAST_FOR_RIG = 100.0, 30  # metres, and times the rig's extent
_LARGEST_AREA, _LONGEST_SIDE = 1e6, 5e3  # m² and m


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
            f"`area` is {width:.0f}×{depth:.0f} m, and the limit is {_LARGEST_AREA / 1e6:g} km² "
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
    probes = area_probes(scene)
    symptoms = {name: symptom_of(camera, probes) for name, camera in cameras.items()}
    odd = {name: symptom for name, symptom in symptoms.items() if symptom}
    if odd and 2 * len(odd) >= len(cameras) and (len(odd) > 1 or len(cameras) == 1):
        name, symptom = next(iter(odd.items()))
        faults = [*world_faults(scene), *handedness_faults(scene), *pose_faults(scene)]
        if fault := best_repair(list(cameras.values()), faults, probes):
            return [fault.finding(list(cameras), f"'{name}' {symptom}")]
        if all(is_placed(cameras[n]) for n in odd):
            return [_area_missed(list(odd), f"'{name}' {symptom}")]
        if not any(best_repair([cameras[n]], pose_faults(scene), probes) for n in odd):
            astray = [n for n, camera in cameras.items() if n in odd or not is_placed(camera)]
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
    return not symptom_of(sized(camera), area_probes(scene))


def likeliest_world(scene: Scene) -> tuple[str, str] | None:
    """The units and the up axis in which a scene's cameras hang most as cameras usually do."""
    cameras = [sized(e.calibration) for e in scene.cameras if e.calibration is not None]
    if fault := best_repair(cameras, world_faults(scene), area_probes(scene)):
        return fault.world
    return (scene.units, scene.up) if all(map(is_placed, cameras)) else None


def sized(camera: Camera) -> Camera:
    """A camera with a size. A live one may not know it yet; its principal point is about half."""
    if camera.size != UNKNOWN_SIZE:
        return camera
    width, height = (max(round(2 * middle), 1) for middle in camera.matrix[:2, 2])
    return camera.resized((width, height))


def _explain(
    scene: Scene, name: str, camera: Camera, symptom: str, probes: np.ndarray | None
) -> Finding:
    faults = pose_faults(scene)
    if not is_placed(camera):  # A camera that hangs well and looks away needs no other cause.
        faults = [*faults, *world_faults(scene, whole_rig=len(scene.cameras) == 1)]
        if fault := best_repair([camera], faults, probes):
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
