"""Where one camera sees people on the floor, over time. It needs no pose."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter, maximum_filter, uniform_filter1d
from scipy.spatial import KDTree

from ...agreement.matching import alone
from ...agreement.sightings import PersonSightings
from ...agreement.small_masks import SmallMasks
from ...agreement.witness import DENIED, SHOWN, UNSEEN
from ...geometry.body import STATURE
from ...geometry.camera import Camera
from ..estimate.ground import local_camera
from ..lenses import moved

TICK = 0.1  #: Seconds between two maps.
FEWEST = 20  #: Sightings of people who walk
_SLOWEST = 0.05  # body lengths a second
_CELL, _MOST_CELLS, _MARGIN = 0.2, 64, 1.0  # metres; along a side; metres around the sightings
_HALF_WIDTH = 0.13  # of a person's length in the picture
_BODY, _SHINS, _BELOW = (-0.9, 0.0), (-0.15, 0.02), (0.05, 0.2)  # lengths downwards from the foot
_EMPTY = 0.3  # the share of foreground in a body below which no one is there
_BLUR, _BROAD = 0.15, 0.8  # metres
_STEP, _STRIDE = 0.4, 0.4  # seconds and body lengths, within which sightings are of one step
_FOOT_LEAD = 0.15  # seconds
_STILL = 3.0  # seconds; what lasts longer tells little of the time


@dataclass(frozen=True, eq=False)
class Floor:
    """Maps of the floor that the people's sizes give a camera."""

    camera: Camera  #: Above that floor, whose origin is the middle of the maps.
    known: bool  #: Whether its lens is.
    seen: PersonSightings  #: Of people who walk.
    times: np.ndarray  #: Of its masks. The first is that of the first map.
    cell: float  #: Metres.
    maps: np.ndarray  #: (ticks, rows, columns): above 0 where someone is passing.
    said: np.ndarray  #: Likewise, whether someone there would be SHOWN, DENIED or UNSEEN.

    @classmethod
    def of(
        cls, lens: Camera, known: bool, seen: PersonSightings, masks: SmallMasks
    ) -> "Floor | None":
        """None if too few people walk apart to tell where the floor is."""
        speeds = np.abs(seen.velocity).max(axis=(1, 2), initial=0)
        seen, times = seen.only(speeds > _SLOWEST * seen.lengths), np.array(masks.times)
        if len(seen) < FEWEST or len(times) < FEWEST:
            return None
        camera = local_camera(lens, seen, STATURE, known)
        low, high = np.percentile(alone(camera, seen)[:, :2], [2, 98], axis=0)
        camera, sides = moved(camera, 0.0, -(low + high) / 2), high - low + 2 * _MARGIN
        cell = max(_CELL, float(sides.max()) / _MOST_CELLS)
        x, y = (cell * (np.arange(n) - (n - 1) / 2) for n in np.ceil(sides / cell))
        places = np.stack(np.meshgrid(x, y, 0.0), axis=-1)[:, :, 0]
        feet, bodies = (_evenly(times, m) for m in _feet(camera.resized(masks.size), places, masks))
        seeing = camera.sees(places) & camera.sees(np.add(places, (0, 0, STATURE / 2)))
        seeing = seeing & (_evenly(times, np.ones((len(times), 1, 1))) > 0)
        said = np.where(maximum_filter(bodies, (1, 3, 3)) < _EMPTY, DENIED, SHOWN).astype(np.int8)
        said[~seeing] = UNSEEN
        edges = [times[0] + TICK * (np.arange(len(feet) + 1) - 0.5)]
        edges += [np.append(axis, axis[-1] + cell) - cell / 2 for axis in (y, x)]
        marks = np.histogramdd([seen.time, *alone(camera, seen)[:, 1::-1].T], edges)[0].astype("f4")
        # Sightings are exact but rare in a crowd, where feet still show.
        blur = _BLUR / cell
        maps = _passing(marks, (1, 2 * blur, 2 * blur), cell) + _passing(
            feet, (0, blur, blur), cell
        )
        return cls(camera, known, _steadied(seen), times, cell, maps, said)

    @cached_property
    def places(self) -> np.ndarray:
        """Of the sightings, as x + iy."""
        return alone(self.camera, self.seen)[:, :2] @ (1, 1j)


def near_in_time(a: np.ndarray, b: np.ndarray, seconds: float) -> tuple[np.ndarray, np.ndarray]:
    """The indices of all pairs of times that are at most so far apart."""
    pairs = KDTree(a[:, None]).sparse_distance_matrix(
        KDTree(b[:, None]), seconds, output_type="ndarray"
    )
    return pairs["i"], pairs["j"]


def _steadied(seen: PersonSightings) -> PersonSightings:
    """Without the gait, which would pull a delay towards whole frames, and make some paths early.

    The lowest foot is ahead of the body: as a toe in those who come, and a lifted heel in those
    who go. A camera that people pass sideways does not see that.
    """
    i, j = near_in_time(seen.time, seen.time, _STEP)
    same = np.linalg.norm(seen.marks[i, 1] - seen.marks[j, 1], axis=1) < _STRIDE * seen.lengths[i]
    velocity, marks = np.zeros_like(seen.velocity), seen.marks.copy()
    np.add.at(velocity, i[same], seen.velocity[j[same]])
    velocity /= np.bincount(i[same])[:, None, None]
    marks[:, 1, 1] -= _FOOT_LEAD * velocity[:, 1, 1]
    return replace(seen, marks=marks, velocity=velocity)


def _passing(maps: np.ndarray, blur: tuple[float, float, float], cell: float) -> np.ndarray:
    """Only what is brief and narrow, and about as much of it in quiet places as in busy ones."""
    maps = gaussian_filter(maps, blur)
    maps -= gaussian_filter(maps, (0, _BROAD / cell, _BROAD / cell))
    maps -= uniform_filter1d(maps, round(_STILL / TICK), axis=0)
    spread = maps.std(axis=0)
    maps /= spread + spread.mean() / 2 + 1e-9
    return maps / (maps.std() + 1e-9)


def _feet(camera: Camera, places: np.ndarray, masks: SmallMasks) -> tuple[np.ndarray, np.ndarray]:
    """For each mask and place, how much it looks like the feet and the body of someone there."""
    foot, head = (
        np.nan_to_num(camera.project(np.add(places, (0, 0, z)))) + 0.5 for z in (0, STATURE)
    )
    length = np.maximum(np.linalg.norm(foot - head, axis=-1), 1)

    def edges(down: tuple[float, float], lean: float) -> list[np.ndarray]:
        middle = foot[..., 0] + lean * (head - foot)[..., 0]
        spans = (middle - _HALF_WIDTH * length, middle + _HALF_WIDTH * length + 1)
        left, right = (np.clip(u, 0, camera.size[0]).astype(int) for u in spans)
        spans = (foot[..., 1] + down[0] * length, foot[..., 1] + down[1] * length + 1)
        return [left, right, *(np.clip(v, 0, camera.size[1]).astype(int) for v in spans)]

    left, right, top, bottom = np.stack([edges(_BODY, 0.45), edges(_SHINS, 0), edges(_BELOW, 0)], 1)
    shares = (camera.sees(places) / np.maximum((right - left) * (bottom - top), 1)).astype("f4")
    feet, bodies = np.empty((2, len(masks.times), *length.shape), np.float32)
    for index in range(len(masks.times)):
        sums = cv2.integral(masks[index])
        filled = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        body, shins, below = filled * shares
        feet[index], bodies[index] = np.sqrt(body * np.maximum(shins - below, 0)), body
    return feet, bodies


def _evenly(times: np.ndarray, maps: np.ndarray) -> np.ndarray:
    """At every tick from the first time on, and empty in the gaps of a recording."""
    ticks = np.arange(times[0], times[-1] - TICK / 2, TICK)
    after = np.searchsorted(times, ticks, "right")
    step = times[after] - times[after - 1]
    share = ((ticks - times[after - 1]) / step).astype("f4")[:, None, None]
    return (maps[after - 1] * (1 - share) + maps[after] * share) * (step < 1)[:, None, None]
