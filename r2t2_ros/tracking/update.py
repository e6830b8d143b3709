"""Step 5, update: take each person's measurement into their motion, shape and appearance."""

import math

import numpy as np

from ..data import DOUBTFUL_VIEW, Observations
from ..geometry import kalman
from ..geometry.body import BASE, SIZE, TOP
from .appearance import fade_in, loosen
from .measurement import Measurement
from .person import WALKING_SPEED, Identity, Person

_STARTING_SPEED = 1.7  # m/s: the spread of a newcomer's unknown velocity
_REPLACED = np.eye(4) * 0.5  # the covariance that is added when a person's body was replaced
_ERROR_TIME = 0.1  # seconds for which a fit's error lasts, so that closer frames tell less
# A mask's covariance is generous; this factor puts a box's innovations on its scale.
_BOX_INNOVATION = 0.3
_MISS_BESIDE_MASKS = 0.7
_SHOWN = 0.6  # the score in the masks from which someone does not blend in
# Time constants, in seconds.
_SHAPE_TIME, _SIZE_TIME, _INNOVATION_TIME = 0.08, 3.0, 1.0
_RECENT_TIME, _LASTING_TIME = 0.7, 10.0  # of a body's descriptor, and of an identity's


def start(number: int, found: Measurement, time: float, elapsed: float) -> Person:
    """A tentative person with a new identity, until re-identification finds an older one."""
    state = kalman.start(found.body[:2], 0.0, _STARTING_SPEED)
    state[1:3, :2] = found.covariance
    identity = Identity(number, time, np.zeros_like(found.descriptor), time)
    base, top, size = found.body[BASE:].tolist()
    person = Person(
        identity, time, found.body[:2], state, base, top, size, np.zeros_like(found.descriptor)
    )
    person.fit_error = found.covariance
    _update_scores(person, found.view_scores)
    _update_appearance(person, found.descriptor, time, elapsed)
    return person


def widen(person: Person) -> None:
    """Admit that a person has been in the wrong place."""
    person.state[1:] += _REPLACED


def doubt_colours(people: list[Person], observations: Observations) -> None:
    """Where the light is changing, no one will look as they did."""
    for index, view in enumerate(observations.views):
        if view is not None and view.reliability < DOUBTFUL_VIEW:
            for person in people:
                loosen(person.identity.descriptor[index])
                loosen(person.descriptor[index])


def update(person: Person, found: Measurement | None, time: float, elapsed: float) -> None:
    """Take in a measurement. Without one, the person is hidden and coasts."""
    if person.blends_in or person.detected == time:  # A faint fit is not needed, and may have fled.
        found = found if shows(found) else None
    person.blends_in &= found is None or person.speed < WALKING_SPEED
    _update_scores(person, found.view_scores if found else [])
    if found:
        _update_motion(person, found, elapsed)
        _update_shape(person, found, time, elapsed)
        _update_appearance(person, found.descriptor, time, elapsed)
    if person.box_scores is not None:
        _add_box_scores(person)


def shows(found: Measurement | None) -> bool:
    """Whether the masks plainly show a body."""
    return found is not None and sum(found.view_scores) >= _SHOWN


def start_from_boxes(person: Person, found: Measurement) -> None:
    """Mark a person who was just started as one whom the detector found."""
    person.box_scores, person.detected = np.array(found.view_scores), person.born
    person.blends_in, person.innovation_ratio = True, 1.5 * _BOX_INNOVATION


def take_sighting(person: Person, found: Measurement, moved: np.ndarray, time: float) -> None:
    """Take in a measurement from boxes, since which the person has `moved`."""
    body, before = found.body.copy(), person.place.copy()
    body[:2] += moved
    found, elapsed = (
        found._replace(body=body),
        min(max(time - person.detected, _ERROR_TIME / 2), 0.5),
    )
    _update_motion(person, found, elapsed, _BOX_INNOVATION)
    for _, place in person.trail:
        place += person.place - before
    if person.blends_in:
        _update_shape(person, found, time, elapsed)
        person.view_scores, person.score = found.view_scores, sum(found.view_scores)
        _update_appearance(person, found.descriptor, time, elapsed)
    person.detected = time


def _add_box_scores(person: Person) -> None:
    """Join the detector's word to that of the masks. A box outweighs a mask that shows nothing."""
    boxes = person.box_scores
    assert boxes is not None
    masks = np.array(person.view_scores) if person.view_scores else np.zeros(len(boxes))
    if boxes.max() > 0:
        person.blends_in = person.score < _SHOWN
        masks = np.maximum(masks, 0)
    _update_scores(
        person,
        np.where(boxes > 0, np.maximum(masks, boxes), masks + boxes * _MISS_BESIDE_MASKS).tolist(),
    )


def _update_scores(person: Person, view_scores: list[float]) -> None:
    """One bad mask does not count against a confirmed person whom two other views show clearly."""
    person.view_scores, person.score = view_scores, sum(view_scores)
    if person.confirmed and person.clear_views >= 2:
        person.score -= min(*view_scores, 0.0)


def _update_motion(person: Person, found: Measurement, elapsed: float, scale: float = 1.0) -> None:
    state, body, error = person.state, found.body, found.covariance
    squared = (body[0] - state[0, 0]) ** 2 + (body[1] - state[0, 1]) ** 2
    ratio = squared / (state[1, 0] + state[2, 1] + error[0, 0] + error[1, 1])
    share = 1 - math.exp(-elapsed / _INNOVATION_TIME)
    person.innovation_ratio += share * (scale * ratio - person.innovation_ratio)
    person.fit_error = error
    kalman.update_on_floor(state, body, error * max(_ERROR_TIME / elapsed, 1.0))


def _update_shape(person: Person, found: Measurement, time: float, elapsed: float) -> None:
    body = found.body
    # The size is a running mean, so that it settles as the track grows older.
    settling = min(max((time - person.born) / 4, _SHAPE_TIME), _SIZE_TIME)
    person.size += (1 - math.exp(-elapsed / settling)) * (float(body[SIZE]) - person.size)
    share, before = 1 - math.exp(-elapsed / _SHAPE_TIME), person.torso_height
    person.base += share * (float(body[BASE]) - person.base)
    person.top += share * (float(body[TOP]) - person.top)
    person.climb += share / 2 * ((person.torso_height - before) / elapsed - person.climb)


def _update_appearance(person: Person, descriptor: np.ndarray, time: float, elapsed: float) -> None:
    kept = math.exp(-elapsed / _RECENT_TIME) if time > person.born else 0.0
    person.descriptor *= kept
    if not person.hidden:
        person.descriptor += descriptor * (1 - kept)
        fade_in(person.identity.descriptor, descriptor, elapsed, _LASTING_TIME)
        person.identity.seen, person.identity.place = time, person.place.copy()
        person.identity.velocity = person.state[0, 2:].copy()
