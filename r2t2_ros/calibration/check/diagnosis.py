"""Finding what is wrong with a rig: try each usual fault's repair, and keep what people confirm."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from ...geometry.body import STATURE
from ...geometry.camera import Camera
from ...scene import Scene
from ...scene.checks import SUPPLY_POSE, inspect_rig, is_plausible
from ...scene.conventions import Finding, pose_faults, world_faults
from ..lenses import angle_between
from ..people.footage import Footage
from .agreement import FEWEST, Agreement

BUMP = "a bumped camera"
_STATURES = (0.7, 3.2)  # metres between which people, seated or small, can seem to be
_LEAST_BENEFIT = 8.0  # confirmed sightings that a repair must win
_LEAST_SHARE = 0.3  # and their share of all that its cameras then confirm
_PLAINLY_MORE = 1.5  # times, by which a figure must beat another to tell them apart
_SMALLEST_BUMP = 1.2  # degrees
_SMALLEST_SHIFT = 0.25  # metres
SMALLEST_OFFSET = 0.1  #: Seconds from which a clock is off.
_STEADY = 0.4  # the share by which two measurements of one offset may differ
LEAST_CONFIRMED = 0.15  #: The share of its sightings below which a camera does not fit.
_CONVINCING = 0.2  # The share that a repair must reach; chance can give less.
_LARGEST_DISAGREEMENT = 0.25  # metres
_REFINE = "Run `r2t2 calibrate refine`"


@dataclass(frozen=True)
class Diagnosis:
    """The faults that could be mended, and the rig without them."""

    mended: tuple[Finding, ...]
    rig: Agreement
    delays: tuple[float, ...]  #: Seconds that were added to each camera's stamps.
    bumped: Mapping[int, Camera] = field(default_factory=dict)  #: As they were before mending.
    undecided: bool = False  #: Whether a fault has several causes that the footage leaves open.


@dataclass(frozen=True)
class _Repair:
    indices: tuple[int, ...]
    cause: str
    fix: str
    rig: Agreement
    delay: float = 0.0
    doubt: float = 0.0  #: Share of its benefit that is discounted, for its greater freedom.


def diagnose(scene: Scene, footage: Footage) -> Diagnosis:
    """Examine a scene all of whose cameras have a calibration."""
    rig = Agreement(tuple(e.calibration for e in scene.cameras if e.calibration), footage)
    found = Diagnosis((), rig, (0.0,) * len(rig.cameras))
    found = _mend_geometry(scene, found)
    if found.undecided:
        return found
    found = _mend_scale(scene, found)
    for _ in range(len(rig.cameras) + 1):
        if (repair := _best_repair(scene, found.rig)) is None:
            break
        found = _repaired(scene, found, repair)
    return found


def remaining_faults(scene: Scene, rig: Agreement) -> list[Finding]:
    """What is still wrong with a rig for the scene, though no repair is known."""
    left = inspect_rig(scene.with_calibrations(rig.cameras))
    named = {name for finding in left for name in finding.cameras}
    return left + [
        finding for finding in _unexplained(scene, rig) if finding.cameras[0] not in named
    ]


def _mend_geometry(scene: Scene, found: Diagnosis) -> Diagnosis:
    """Undo the faults that the cheap checks name, so that the footage can show further ones."""
    for finding in inspect_rig(scene):
        indices = [i for i, entry in enumerate(scene.cameras) if entry.name in finding.cameras]
        repairs = [
            (found.rig.replaced({i: cause.undo(found.rig.cameras[i]) for i in indices}), cause)
            for cause in finding.alternatives or [finding]
            if cause.undo is not None
        ]
        if len(repairs) > 1:
            repairs.sort(key=lambda repair: -repair[0].matches.support)
            best, second = (rig.matches.support for rig, _ in repairs[:2])
            share = np.median([repairs[0][0].confirmed(index) or 0 for index in indices])
            if best < max(_PLAINLY_MORE * second, second + _LEAST_BENEFIT) or share < _CONVINCING:
                return replace(found, undecided=True)
        for rig, cause in repairs[:1]:
            found = replace(found, mended=(*found.mended, cause), rig=rig)
    return found


def _mend_scale(scene: Scene, found: Diagnosis) -> Diagnosis:
    """Wrong units can leave a rig that looks sound, until the people in it are measured."""

    def stature(rig: Agreement) -> float:
        statures = [value for i in range(len(rig.cameras)) if (value := rig.stature(i))]
        return abs(float(np.median(statures))) if statures else STATURE

    seeming = stature(found.rig)
    if _STATURES[0] < seeming < _STATURES[1]:
        return found
    rigs = {
        fault: found.rig.replaced(dict(enumerate(map(fault.undo, found.rig.cameras))))
        for fault in world_faults(scene, scale_only=True)
    }
    fault = min(rigs, key=lambda fault: abs(math.log(stature(rigs[fault]) / STATURE)))
    if abs(stature(rigs[fault]) / STATURE - 1) > 0.2:
        return found
    names = [entry.name for entry in scene.cameras]
    finding = fault.finding(names, f"people seem {seeming:.3g} m tall")
    return replace(found, mended=(*found.mended, finding), rig=rigs[fault])


def _best_repair(scene: Scene, rig: Agreement) -> _Repair | None:
    def benefit(repair: _Repair) -> float:
        return (repair.rig.matches.support - rig.matches.support) * (1 - repair.doubt)

    repairs = sorted(_repairs(scene, rig), key=benefit, reverse=True)
    for repair in repairs:
        if benefit(repair) < _LEAST_BENEFIT:
            break
        if max(repair.rig.confirmed(index) or 0 for index in repair.indices) < _CONVINCING:
            continue
        if benefit(repair) > _LEAST_SHARE * (
            repair.rig.matches.support - rig.support_without(repair.indices)
        ):
            return repair
    # A small offset of a clock wins few sightings, as people are slow. But it is measured closely.
    return next((r for r in repairs if r.delay and benefit(r) > 0 and _is_steady(rig, r)), None)


def _is_steady(rig: Agreement, repair: _Repair) -> bool:
    """Whether both halves of a camera's sightings tell the same time offset."""
    index = repair.indices[0]
    if (repair.rig.confirmed(index) or 0) < _CONVINCING:
        return False
    early = rig.footage.times < np.median(rig.footage.sightings[index].time)
    offsets = (rig.during(half).time_offset(index) for half in (early, ~early) if half.sum() > 1)
    return sum(abs(offset / repair.delay - 1) < _STEADY for offset in offsets) == 2


def _repairs(scene: Scene, rig: Agreement) -> Iterator[_Repair]:
    cameras = rig.cameras
    seeing = [i for i, seen in enumerate(rig.footage.sightings) if len(seen) >= FEWEST]
    if len(seeing) < 2:
        return
    for i, j in combinations(range(len(cameras)), 2):
        swap = {i: cameras[j].resized(cameras[i].size), j: cameras[i].resized(cameras[j].size)}
        fix = "Exchange their `calibration` entries, or their sources"
        yield _Repair((i, j), "swapped files", fix, rig.replaced(swap))
    for fault in pose_faults(scene):
        mended = {i: fault.undo(camera) for i, camera in enumerate(cameras)}
        plausible = [(i,) for i, camera in mended.items() if is_plausible(camera, scene)]
        for some in plausible + [tuple(mended)] * (len(plausible) == len(cameras)):
            yield _Repair(some, fault.cause, fault.fix, rig.replaced({i: mended[i] for i in some}))
    for index in seeing:
        yield from _adjustments(scene, rig, index)


def _adjustments(scene: Scene, rig: Agreement, index: int) -> Iterator[_Repair]:
    camera = rig.cameras[index]
    for shift in (False, True):
        better = rig.realigned(index, shift)
        angle = angle_between(camera, better)
        distance = np.linalg.norm(camera.centre - better.centre)
        if angle >= _SMALLEST_BUMP or distance >= _SMALLEST_SHIFT:
            cause = f"{BUMP}, turned by {angle:.1f}°" + f" and moved by {distance:.2f} m" * shift
            yield _Repair(
                (index,), cause, _REFINE, rig.replaced({index: better}), doubt=0.1 + 0.15 * shift
            )
        elif angle < _SMALLEST_BUMP / 2:  # A shift would have shown as a turn, too.
            break
    delay = rig.time_offset(index)
    if abs(delay) >= SMALLEST_OFFSET:
        offset = round(scene.cameras[index].time_offset + delay, 2) + 0  # Not -0.00.
        fix = f"Give it `time_offset: {offset:.2f}`"
        fix += ", or the opposite to the other camera" * (len(rig.cameras) == 2)
        yield _Repair(
            (index,), f"a time offset of {delay:+.2f} s", fix, rig.delayed(index, delay), delay
        )


def _repaired(scene: Scene, found: Diagnosis, repair: _Repair) -> Diagnosis:
    index = repair.indices[0]
    before, after = (rig.confirmed(index) or 0.0 for rig in (found.rig, repair.rig))
    symptom = (
        f"other cameras confirm {before:.0%} of the people in '{scene.cameras[index].name}', "
        f"and {after:.0%} once that is mended"
    )
    if repair.delay and after < _PLAINLY_MORE * before:
        symptom = "it places those who walk ahead of the other cameras, or behind them"
    names = tuple(scene.cameras[i].name for i in repair.indices)
    finding = Finding(names, f"likely {repair.cause}", symptom, repair.fix)
    delays = tuple(delay + repair.delay * (i == index) for i, delay in enumerate(found.delays))
    bumped = {index: found.rig.cameras[index]} if repair.fix == _REFINE else {}
    return Diagnosis((*found.mended, finding), repair.rig, delays, {**bumped, **found.bumped})


def _unexplained(scene: Scene, rig: Agreement) -> Iterator[Finding]:
    fix = f"Look at its floor grid. {_REFINE} if that is roughly right; else {SUPPLY_POSE}"
    for index, entry in enumerate(scene.cameras):
        stature, share, distance = rig.stature(index), rig.confirmed(index), rig.disagreement(index)
        if stature is not None and not _STATURES[0] < stature < _STATURES[1]:
            symptom = f"people seem {stature:.3g} m tall"
        elif share is not None and share < LEAST_CONFIRMED:
            symptom = f"other cameras confirm only {share:.0%} of its people"
        elif distance is not None and distance > _LARGEST_DISAGREEMENT:
            symptom = f"it is {100 * distance:.0f} cm from the rest"
        else:
            continue
        yield Finding((entry.name,), "the calibration does not fit the footage", symptom, fix)
