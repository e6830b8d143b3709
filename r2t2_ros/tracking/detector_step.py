"""Taking in a detector's boxes, which may come with every frame, or seldom and late.

They move people, start tracks, and tell people from things. The masks then go on from there.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..data import Detections, Observations
from ..geometry.camera import Camera
from ..scene import Scene
from ..settings.tracking import TrackingSettings
from .appearance import describe
from .association import associate
from .evidence import Evidence
from .measurement import Measurement
from .person import Person
from .sightings import MISS, Sightings
from .update import take_sighting

_ONE_MOMENT = 0.12  # seconds within which the boxes of different cameras are matched
_TOO_LATE = 5.0  # seconds
_SEARCHED = 0.4  # the share of a body that a window must hold
_SLACK, _STOOP = 0.05, 0.12  # metres added to a prediction's place and top
_STILL = 0.6  # m/s: the speed that boxes from changing cameras can give to someone who sits
_SETTLED = 0.1  # the largest variance of someone who sits still
_STILL_FOR, _MOVING_FOR = 10.0, 1.5  # seconds for which a box vouches for someone without a mask


class DetectorStep:
    """Sets each person's `box_scores`, which are None if their place was not searched."""

    def __init__(self, scene: Scene) -> None:
        self._moving = [entry.moving for entry in scene.cameras]
        self._cameras: dict[int, Camera] = {}

    def __call__(
        self,
        people: list[Person],
        observations: Observations,
        evidence: Evidence,
        s: TrackingSettings,
    ) -> list[Measurement]:
        """Update the known people. Returns the sightings of others."""
        time, strangers = observations.time, list[Measurement]()
        for person in people:
            person.box_scores = None
            if self._cameras or observations.detections:
                person.note_place(time)
        for group in _moments(observations.detections, time):
            self._cameras.update({found.index: found.camera for found in group})
            late = time - group[0].time if time - group[0].time > _ONE_MOMENT else 0.0
            moved = np.reshape([p.place - p.place_at(time - late) for p in people], (-1, 2))
            sightings = Sightings(group, self._moving)
            found = sightings.measure(np.reshape(list(map(_belief, people, moved)), (-1, 4, 3)))
            found = [_blurred(one, late, s) for one in found]
            if found and not late and evidence.reliabilities.any():
                colours = describe(evidence, observations, np.array([one.body for one in found]))
                found = [
                    one._replace(descriptor=one.descriptor + more)
                    for one, more in zip(found, colours, strict=True)
                ]
            matches = associate(people, found, [-1] * len(people), s, moved)
            for person, match, shift in zip(people, matches, moved, strict=True):
                if match >= 0:
                    take_sighting(person, found[match], shift, time)
                    _note(person, np.array(found[match].view_scores))
                    continue
                x, y = person.place - shift
                searched, plain = sightings.visibility(x, y, person.top)
                if searched.max() > _SEARCHED:
                    _note(person, -MISS * plain)
            # Of several moments only the last starts tracks, or one person would get several.
            strangers = [one for index, one in enumerate(found) if index not in matches]
        return strangers

    def holds(self, person: Person, time: float, elapsed: float, masked: bool) -> bool:
        """Keep someone who shows in boxes only as they are, until the detector's next turn."""
        still = masked and person.speed < _STILL  # The masks would show someone who moved off.
        patience = _STILL_FOR if still and person.confirmed else _MOVING_FOR
        waiting = person.blends_in and person.box_scores is None
        if not waiting or time - person.detected > patience:
            return False
        if not any(
            camera.sees((*person.place, person.top / 2)) for camera in self._cameras.values()
        ):
            return False
        person.unsearched += elapsed
        if still:
            person.state[0, 2:] = 0
            person.state[1:] *= min(_SETTLED / person.state[1:3].diagonal().max(), 1)
        return True


def _moments(detections: Sequence[Detections], time: float) -> Iterator[list[Detections]]:
    """Groups of about one time, with each camera once at most, the oldest first."""
    group: list[Detections] = []
    for found in sorted((d for d in detections if time - d.time < _TOO_LATE), key=lambda d: d.time):
        again = any(other.index == found.index for other in group)
        if group and (again or found.time - group[0].time > _ONE_MOMENT):
            yield group
            group = []
        group.append(found)
    if group:
        yield group


def _belief(person: Person, moved: np.ndarray) -> np.ndarray:
    belief = np.zeros((4, 3))
    belief[0] = *(person.place - moved), person.top
    belief[1:3, :2], belief[3, 2] = person.state[1:3, :2] + _SLACK**2 * np.eye(2), _STOOP**2
    return belief


def _blurred(found: Measurement, late: float, s: TrackingSettings) -> Measurement:
    """With the error of not knowing how someone has moved since."""
    drift = s.process_noise**2 * late**3 / 3
    return found._replace(covariance=found.covariance + drift * np.eye(2))


def _note(person: Person, scores: np.ndarray) -> None:
    person.box_scores = scores if person.box_scores is None else person.box_scores + scores
