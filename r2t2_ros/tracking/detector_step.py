"""Taking in a detector's boxes, which may come with every frame, or seldom and late.

They move people, start tracks, and tell people from things. The masks then go on from there.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..data import Detections, Observations
from ..geometry.body import NUMBERS, TOP, X, Y
from ..geometry.camera import Camera
from ..geometry.sight import blank_sight, survey, views_of
from ..scene import Scene
from ..settings.tracking import TrackingSettings
from .appearance import describe
from .association import associate
from .evidence import Evidence
from .measurement import Measurement
from .person import Person
from .scores import ViewScores, by_view
from .sightings import Sightings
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
        self._sight = blank_sight(scene.area, scene.occluders, len(scene.cameras))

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
            self._follow(group)
            late = time - group[0].time if time - group[0].time > _ONE_MOMENT else 0.0
            moved = np.zeros((len(people), 2))
            if late and people:
                moved[:] = [person.place - person.place_at(time - late) for person in people]
            bodies = np.reshape([person.body for person in people], (-1, NUMBERS))
            bodies[:, :2] -= moved
            sightings = Sightings(group, self._moving, self._sight)
            # A late box has the error of not knowing how someone has moved since.
            found = sightings.measure(_beliefs(people, bodies), s.process_noise**2 * late**3 / 3)
            if found and not late and evidence.reliabilities.any():
                colours = describe(evidence, observations, np.array([one.body for one in found]))
                found = [
                    one._replace(descriptor=one.descriptor + more)
                    for one, more in zip(found, colours, strict=True)
                ]
            matches = associate(people, found, [-1] * len(people), s, moved)
            searched, misses = sightings.misses(bodies)
            for index, (person, match) in enumerate(zip(people, matches, strict=True)):
                if match >= 0:
                    take_sighting(person, found[match], moved[index], time)
                    _note(person, found[match].view_scores)
                elif searched[index] > _SEARCHED:
                    _note(person, *by_view(misses[index, None]))
            # Of several moments only the last starts tracks, or one person would get several.
            strangers = [found[i] for i in sorted(set(range(len(found))).difference(matches))]
        return strangers

    def holds(self, person: Person, time: float, elapsed: float, masked: bool) -> bool:
        """Keep someone who shows in boxes only as they are, until the detector's next turn."""
        still = masked and person.speed < _STILL  # The masks would show someone who moved off.
        patience = _STILL_FOR if still and person.confirmed else _MOVING_FOR
        waiting = person.blends_in and person.box_scores is None
        if not waiting or time - person.detected > patience:
            return False
        near = filter(
            None, map(self._cameras.get, views_of(self._sight, person.state[:1]).tolist())
        )
        if not any(camera.sees((*person.place, person.top / 2)) for camera in near):
            return False
        person.unsearched += elapsed
        if still:
            person.state[0, 2:] = 0
            person.state[1:] *= min(_SETTLED / person.state[1:3].diagonal().max(), 1)
        return True

    def _follow(self, detections: Sequence[Detections]) -> None:
        for found in detections:
            if not self._moving[found.index] and found.camera != self._cameras.get(found.index):
                survey(self._sight, found.index, found.camera)
            self._cameras[found.index] = found.camera


def _moments(detections: Sequence[Detections], time: float) -> Iterator[list[Detections]]:
    """Groups of about one time, with each camera once at most, the oldest first."""
    group, start = dict[int, Detections](), time
    for found in sorted((d for d in detections if time - d.time < _TOO_LATE), key=lambda d: d.time):
        if group and (found.index in group or found.time - start > _ONE_MOMENT):
            yield list(group.values())
            group = {}
        start, group[found.index] = start if group else found.time, found
    if group:
        yield list(group.values())


def _beliefs(people: list[Person], bodies: np.ndarray) -> np.ndarray:
    beliefs = np.zeros((len(people), 4, 3))
    beliefs[:, 0], beliefs[:, 3, 2] = bodies[:, [X, Y, TOP]], _STOOP**2
    states = np.reshape([person.state for person in people], (-1, 5, 4))
    beliefs[:, 1:3, :2] = states[:, 1:3, :2] + _SLACK**2 * np.eye(2)
    return beliefs


def _note(person: Person, scores: ViewScores) -> None:
    known = person.box_scores or {}
    person.box_scores = known | {view: known.get(view, 0) + new for view, new in scores.items()}
