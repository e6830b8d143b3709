"""All that `r2t2 check` finds out about a scene."""

from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...geometry.camera import Camera
from ...geometry.region import Region, covered_region
from ...scene import Scene
from ...scene.checks import inspect_rig, sized
from ...scene.conventions import Finding
from ..people.footage import Footage
from .agreement import FEWEST, Agreement
from .diagnosis import LEAST_CONFIRMED, diagnose, remaining_faults

COLUMNS = (
    "Camera",
    "Above floor",
    "Sightings",
    "People's height",
    "Confirmed",
    "Disagreement",
    "Time offset",
)
_UNKNOWN = "–"
_MOVING = 0.1  # body lengths a second, above which a sighting tells the time
_SOME_FLOOR = Region.box((-5, 5), (-5, 5))


@dataclass(frozen=True)
class Review:
    """The faults of a scene, and a row of COLUMNS for each camera as it is given."""

    scene: Scene
    cameras: tuple[Camera, ...]
    area: Region
    footage: Footage | None
    findings: list[Finding]
    rows: list[tuple[str, ...]]
    notes: list[str]


def review(scene: Scene, footage: Footage | None) -> Review:
    """Check a calibrated scene: by its geometry, and by the people in its footage if it has any."""
    cameras = tuple(sized(entry.calibration) for entry in scene.cameras if entry.calibration)
    heads = [(e.name, f"{c.centre[2]:.2f} m") for e, c in zip(scene.cameras, cameras, strict=True)]
    if footage is None:
        rows = [(*head, *[_UNKNOWN] * (len(COLUMNS) - 2)) for head in heads]
        note = "There is no footage, so only the geometry was checked. Give sources, or --bag."
        findings = inspect_rig(scene) or _uncovered(scene)
        return Review(scene, cameras, _area(scene, cameras), None, findings, rows, [note])
    given, diagnosis = Agreement(cameras, footage), diagnose(scene, footage)
    findings = [*diagnosis.mended, *remaining_faults(scene, diagnosis.rig)] or _uncovered(scene)
    rows = [(*head, *_measures(given, index)) for index, head in enumerate(heads)]
    blind = [e.name for i, e in enumerate(scene.cameras) if diagnosis.rig.confirmed(i) is None]
    notes = []
    if len(cameras) == 1:
        notes.append("One camera cannot be compared with others. Judge it by its floor grid.")
    elif blind:
        notes.append(
            f"Too few people walk apart in view of {', '.join(blind)} and another camera, so a "
            "bump or swapped files would not show there. Judge by the floor grids."
        )
    return Review(
        scene, cameras, _area(scene, diagnosis.rig.cameras), footage, findings, rows, notes
    )


def _area(scene: Scene, cameras: tuple[Camera, ...]) -> Region:
    return scene.given_area or covered_region(cameras) or _SOME_FLOOR


def _uncovered(scene: Scene) -> list[Finding]:
    try:
        _ = scene.with_calibrations(
            [e.calibration and sized(e.calibration) for e in scene.cameras]
        ).area
    except InputError:
        names = tuple(entry.name for entry in scene.cameras)
        symptom = "no two see the same floor from near enough"
        return [
            Finding(names, "the views do not overlap", symptom, "Check `world`, or give an `area`")
        ]
    return []


def _measures(rig: Agreement, index: int) -> tuple[str, ...]:
    seen = rig.footage.sightings[index]
    stature, share, distance = rig.stature(index), rig.confirmed(index), rig.disagreement(index)
    moving = np.linalg.norm(seen.velocity[:, 0], axis=1) > _MOVING * seen.lengths
    offset = rig.time_offset(index) if share is not None and moving.sum() >= FEWEST else None
    if offset is not None and (rig.delayed(index, offset).confirmed(index) or 0) < LEAST_CONFIRMED:
        offset = None
    return (
        str(len(seen)),
        _UNKNOWN if stature is None else f"{stature:.2f} m",
        _UNKNOWN if share is None else f"{share:.0%}",
        _UNKNOWN if distance is None else f"{100 * distance:.0f} cm",
        _UNKNOWN if offset is None else f"{round(offset, 2) + 0:+.2f} s",
    )
