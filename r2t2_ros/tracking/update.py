"""Step 5, update: take each person's measurement into their motion, shape and appearance."""

import math

import numpy as np

from ..data import DOUBTFUL_VIEW, Observations
from ..geometry import kalman
from ..geometry.body import BASE, SIZE, TOP
from .appearance import fade_in, loosen
from .measurement import Measurement
from .person import Identity, Person

_STARTING_SPEED = 1.7  # m/s: the spread of a newcomer's unknown velocity
_REPLACED = np.eye(4) * 0.5  # the covariance that is added when a person's body was replaced
_ERROR_TIME = 0.1  # seconds for which a fit's error lasts, so that closer frames tell less
# Time constants, in seconds.
_SHAPE_TIME, _SIZE_TIME, _INNOVATION_TIME = 0.08, 3.0, 1.0
_RECENT_TIME, _LASTING_TIME = 0.7, 10.0  # of a body's descriptor, and of an identity's


def start(number: int, found: Measurement, time: float, elapsed: float) -> Person:
    """A tentative person with a new identity, until re-identification finds an older one."""
    state = kalman.start(found.body[:2], 0.0, _STARTING_SPEED)
    state[1:3, :2] = found.covariance
    identity = Identity(number, time, np.zeros_like(found.descriptor), time)
    base, top, size = found.body[BASE:].tolist()
    person = Person(identity, time, state, base, top, size, np.zeros_like(found.descriptor))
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
    _update_scores(person, found.view_scores if found else [])
    if found:
        _update_motion(person, found, elapsed)
        _update_shape(person, found, time, elapsed)
        _update_appearance(person, found.descriptor, time, elapsed)


def _update_scores(person: Person, view_scores: list[float]) -> None:
    """One bad mask does not count against a confirmed person whom two other views show clearly."""
    person.view_scores, person.score = view_scores, sum(view_scores)
    if person.confirmed and person.clear_views >= 2:
        person.score -= min(*view_scores, 0.0)


def _update_motion(person: Person, found: Measurement, elapsed: float) -> None:
    state, body, error = person.state, found.body, found.covariance
    squared = (body[0] - state[0, 0]) ** 2 + (body[1] - state[0, 1]) ** 2
    ratio = squared / (state[1, 0] + state[2, 1] + error[0, 0] + error[1, 1])
    share = 1 - math.exp(-elapsed / _INNOVATION_TIME)
    person.innovation_ratio += share * (ratio - person.innovation_ratio)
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
