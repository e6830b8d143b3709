"""The people whom running cameras have sighted of late, in the form that `agreement` judges."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import cv2
import numpy as np

from ..agreement.rig import RigAgreement
from ..agreement.sightings import PersonSightings, RigSightings
from ..agreement.silhouettes import find_people, people_in_boxes
from ..agreement.witness import SAME_TIME, Witness
from ..data import (
    BACKGROUND,
    DOUBTFUL_VIEW,
    FOREGROUND,
    UNKNOWN,
    Detections,
    Foreground,
    ForegroundSet,
)
from ..geometry.camera import Camera
from ..geometry.depths import resized, shows

_MOMENTS = 120  # that are kept
#: Seconds for which a depth map still counts. A faulty camera soon learns furniture that is none.
_MAP_AGE = 4.0
_FILLED = 0.7  # the share of a box's width that a body fills
_BEFORE_FEET = 0.9  # of someone's range: floor that must be in view, or their feet may be hidden


@dataclass(eq=False)
class _Record:
    """One camera's masks and sightings. They are in its pixels, and end when it changes."""

    camera: Camera
    witness: Witness
    maps: deque[tuple[float, np.ndarray | None]] = field(default_factory=deque)  # by time
    #: Each moment's time, and the head and foot of those who were sighted then.
    moments: deque[tuple[float, np.ndarray]] = field(default_factory=lambda: deque(maxlen=_MOMENTS))

    def add(
        self,
        time: float,
        mask: np.ndarray,
        people: list[np.ndarray],
        depths: np.ndarray | None = None,
    ) -> None:
        self.maps.append((time, depths))
        while len(self.maps) > 1 and self.maps[1][0] <= time - _MAP_AGE:
            self.maps.popleft()
        self.witness.add(time, mask)
        self.moments.append((time, np.reshape([marks[:2] for marks in people], (-1, 2, 2))))

    def sightings(self, times: np.ndarray, linked: bool) -> PersonSightings:
        stamps = np.concatenate([[time] * len(ends) for time, ends in self.moments])
        ends = np.concatenate([ends for _, ends in self.moments])
        seen = PersonSightings(stamps, ends, np.zeros_like(ends))
        seen = (PersonSightings.linked(stamps, ends) if linked else seen).distinct()
        seen = seen.only(seen.time >= times[0] - SAME_TIME).at(times)
        if (depths := self.maps[-1][1]) is None:
            return seen
        # The top of a desk passes for the feet of someone who stands behind it.
        rays, eye = self.camera.rays(seen.ends[:, 1]), self.camera.centre
        reach = _BEFORE_FEET * eye[2] / np.maximum(-rays[:, 2:], 1e-3)
        floor = (eye + reach * rays) * (1, 1, 0)
        return seen.only(shows(depths, self.camera.packed, floor))


class PeopleLog:
    """Keeps the latest moments at which some camera sighted someone."""

    def __init__(self, cameras: Sequence[int], occluders: np.ndarray) -> None:
        """`cameras` are the indices of those that it follows."""
        self.times: deque[float] = deque(maxlen=_MOMENTS)
        self._cameras, self._occluders = cameras, occluders
        self._records: dict[int, _Record] = {}

    @property
    def cameras(self) -> list[int]:
        """Those of which something is known, in the order of `rig`."""
        return sorted(self._records)

    def take(self, observations: ForegroundSet) -> bool:
        """Look for people in a moment's masks. Tells whether it was kept."""
        time = observations.time
        views = {
            index: view
            for index in self._cameras
            if (view := observations.views[index])
            and view.reliability >= DOUBTFUL_VIEW
            and abs(view.time - time) <= SAME_TIME
        }
        found = {
            index: find_people(view.mask, view.camera, cut_heads=True, outlines=False)
            for index, view in views.items()
        }
        if not any(found.values()) and not any(len(d.boxes) for d in observations.detections):
            return False
        self.times.append(time)
        for index, view in views.items():
            mask = _with_things(view)
            self._record(index, view.camera).add(view.time, mask, found[index], view.depths)
        return True

    def take_boxes(self, found: Detections) -> None:
        """Those of a camera without masks, which may come late, if they are of a kept moment."""
        if found.index not in self._cameras or not self.times:
            return
        moment = min(self.times, key=lambda time: abs(time - found.time))
        known = self._records.get(found.index)
        new = known is None or known.moments[-1][0] < moment - SAME_TIME / 2
        if new and abs(moment - found.time) <= SAME_TIME / 2:
            boxes = found.boxes.copy()
            boxes[:, 2:4] -= boxes[:, :2]
            people = people_in_boxes(boxes, found.camera.size, found.camera)
            self._record(found.index, found.camera).add(found.time, _painted(found), people)

    def forget(self, index: int) -> None:
        """Call when a camera is given another calibration."""
        self._records.pop(index, None)

    def rig(self, cameras: Sequence[int], linked: bool = False) -> RigAgreement:
        """Some of `cameras`. Sightings that are `linked` take longer, and can tell a delay."""
        records, times = [self._records[index] for index in cameras], np.array(self.times)
        sightings = [record.sightings(times, linked) for record in records]
        witnesses = [r.witness.knowing(r.maps[0][1], r.maps[-1][1]) for r in records]
        footage = RigSightings(times, sightings, witnesses=witnesses)
        return RigAgreement(tuple(record.camera for record in records), footage)

    def _record(self, index: int, camera: Camera) -> _Record:
        if index not in self._records or self._records[index].camera != camera:
            witness = Witness.of(camera.size, self._occluders, _MOMENTS)
            self._records[index] = _Record(camera, witness)
        return self._records[index]


def _with_things(view: Foreground) -> np.ndarray:
    """A camera that has taken a thing into its background sooner than others does not deny it."""
    if view.things is None:
        return view.mask
    return np.maximum(view.mask, resized(view.things, view.camera.size))


def _painted(found: Detections) -> np.ndarray:
    """A mask of the boxes that were found in a window."""
    mask = np.full(found.camera.size[::-1], UNKNOWN, np.uint8)
    inset = np.outer(found.boxes[:, 2] - found.boxes[:, 0], (1, 0, -1, 0)) * (1 - _FILLED) / 2
    corners = np.vstack([found.window, found.boxes[:, :4] + inset]).astype(int).reshape(-1, 2, 2)
    for place, (low, high) in enumerate(corners.tolist()):
        cv2.rectangle(mask, low, high, (FOREGROUND if place else BACKGROUND,), cv2.FILLED)
    return mask
