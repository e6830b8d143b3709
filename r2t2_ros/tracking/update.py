"""Step 5, update: take each person's measurement into their motion, shape and appearance."""

import math

import numpy as np

from ..data import DOUBTFUL_VIEW, WALKING_SPEED, Observations
from ..geometry import kalman
from ..geometry.body import BASE
from ..jit import kernel
from .appearance import SLOTS, fade_in, loosen
from .measurement import Measurement
from .person import CLEAR_VIEW, ENOUGH_VIEWS, Identity, Person
from .scores import ViewScores

_STARTING_SPEED = 1.7  # m/s: the spread of a newcomer's unknown velocity
_REPLACED = np.eye(4) * 0.5  # the covariance that is added when a person's body was replaced
_ERROR_TIME = 0.1  # seconds for which a fit's error lasts, so that closer frames tell less
# A mask's covariance is generous; this factor puts a box's innovations on its scale.
_BOX_INNOVATION = 0.3
_MISS_BESIDE_MASKS = 0.7
_SHOWN = 0.6  # the score in the masks from which someone does not blend in
_SEATED, _SMALL_ADULT = 0.7, 1.4  # the share of a size, and a size in metres
# Time constants, in seconds.
_SHAPE_TIME, _SIZE_TIME, _INNOVATION_TIME = 0.08, 3.0, 1.0
_RECENT_TIME = 0.7  # of a body's descriptor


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
    views = enumerate(observations.views)
    for slot in {i % SLOTS for i, view in views if view and view.reliability < DOUBTFUL_VIEW}:
        for person in people:
            loosen(person.identity.descriptor[slot])
            loosen(person.descriptor[slot])


def update(person: Person, found: Measurement | None, time: float, elapsed: float) -> None:
    """Take in a measurement. Without one, the person is hidden and coasts."""
    if person.blends_in or person.detected == time:  # A faint fit is not needed, and may have fled.
        found = found if shows(found) else None
    person.blends_in &= found is None or person.speed < WALKING_SPEED
    _update_scores(person, found.view_scores if found else {})
    if found:
        _update_motion(person, found, elapsed)
        _update_shape(person, found, time, elapsed)
        _update_appearance(person, found.descriptor, time, elapsed)
    if person.box_scores is not None:
        _add_box_scores(person)


def shows(found: Measurement | None) -> bool:
    """Whether the masks plainly show a body."""
    return found is not None and found.score >= _SHOWN


def start_from_boxes(person: Person, found: Measurement) -> None:
    """Mark a person who was just started as one whom the detector found."""
    person.box_scores, person.detected = dict(found.view_scores), person.born
    person.blends_in, person.innovation_ratio = True, 1.5 * _BOX_INNOVATION


def take_sighting(person: Person, found: Measurement, moved: np.ndarray, time: float) -> None:
    """Take in a measurement from boxes, since which the person has `moved`."""
    body, elapsed = found.body.copy(), min(max(time - person.detected, _ERROR_TIME / 2), 0.5)
    body[:2] += moved
    person.correction -= person.place
    _update_motion(person, Measurement(body, *found[1:]), elapsed, _BOX_INNOVATION)
    person.correction += person.place
    if person.blends_in:
        _update_shape(person, found, time, elapsed)
        person.note_scores(found.view_scores)
        _update_appearance(person, found.descriptor, time, elapsed)
    person.detected = time


def _add_box_scores(person: Person) -> None:
    """Join the detector's word to that of the masks. A box outweighs a mask that shows nothing."""
    boxes = person.box_scores
    assert boxes is not None
    scores = dict(person.view_scores)
    if any(box > 0 for box in boxes.values()):
        person.blends_in = person.score < _SHOWN
        scores = {view: score for view, score in scores.items() if score > 0}
    for view, box in boxes.items():
        mask = scores.get(view, 0.0)
        scores[view] = max(mask, box) if box > 0 else mask + box * _MISS_BESIDE_MASKS
    _update_scores(person, scores)


def _update_scores(person: Person, view_scores: ViewScores) -> None:
    """One bad mask does not count against a confirmed person whom two other views show clearly."""
    person.note_scores(view_scores)
    if person.confirmed and person.clear_views >= 2:
        person.score -= min(*view_scores.values(), 0.0)


def _update_motion(person: Person, found: Measurement, elapsed: float, scale: float = 1.0) -> None:
    ratio = _correct(person.state, found.body, found.covariance, max(_ERROR_TIME / elapsed, 1.0))
    share = 1 - math.exp(-elapsed / _INNOVATION_TIME)
    person.innovation_ratio += share * (scale * ratio - person.innovation_ratio)
    person.fit_error = found.covariance


@kernel
def _correct(state: np.ndarray, body: np.ndarray, error: np.ndarray, inflation: float) -> float:
    """The Kalman update. Returns the squared innovation over the expected one."""
    squared = (body[0] - state[0, 0]) ** 2 + (body[1] - state[0, 1]) ** 2
    expected = state[1, 0] + state[2, 1] + error[0, 0] + error[1, 1]
    kalman.update_on_floor(state, body, error * inflation)
    return squared / expected


def _update_shape(person: Person, found: Measurement, time: float, elapsed: float) -> None:
    base, top, size = _believed_shape(person, found)
    # The size is a running mean, so that it settles as the track grows older.
    settling = min(max((time - person.born) / 4, _SHAPE_TIME), _SIZE_TIME)
    person.size += (1 - math.exp(-elapsed / settling)) * (size - person.size)
    share, before = 1 - math.exp(-elapsed / _SHAPE_TIME), person.torso_height
    person.base += share * (base - person.base)
    person.top += share * (top - person.top)
    person.climb += share / 2 * ((person.torso_height - before) / elapsed - person.climb)


def _believed_shape(person: Person, found: Measurement) -> tuple[float, float, float]:
    """Someone who is partly hidden fits best when small. So a body becomes lower than a seated
    one, or a child's, only if enough views show it clearly.
    """
    base, top, size = found.body.tolist()[BASE:]
    clear = sum(score > CLEAR_VIEW for score in found.view_scores.values())
    if clear >= min(ENOUGH_VIEWS, len(found.view_scores)):
        return base, top, size
    if top - base < min(person.top - person.base, _SEATED * person.size):
        return person.base, person.top, person.size
    return base, top, max(size, min(person.size, _SMALL_ADULT))


def _update_appearance(person: Person, descriptor: np.ndarray, time: float, elapsed: float) -> None:
    kept = math.exp(-elapsed / _RECENT_TIME) if time > person.born else 0.0
    person.descriptor *= kept
    if not person.hidden:
        identity, (x, y, vx, vy) = person.identity, person.state[0].tolist()
        fade_in(person.descriptor, identity.descriptor, descriptor, 1 - kept, elapsed)
        identity.seen, identity.place, identity.velocity = time, (x, y), (vx, vy)
