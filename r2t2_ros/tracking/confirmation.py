"""Step 6, confirm or end: a sequential test on the log-odds that each body is a person."""

import numpy as np

from ..data import WALKING_SPEED
from ..geometry.body import STATURE
from ..scene import Scene
from ..settings.tracking import TrackingSettings
from .person import CERTAIN, Person
from .scores import MIN_SCORE

_ENDED, _CONFIRMED = -0.5, 1.5  # log-odds
_CONFIRMED_OUTSIDE_ENTRIES = 4.5
_RATE = 10.0  # log-odds a second, per unit of score above MIN_SCORE
_MOST_AGAINST, _MOST_FOR = -1.0, 1.5  # units of score that count
_USUAL = TrackingSettings()  # Its times to confirm and to coast follow from the numbers above.
_LONGEST_STEP = 0.3  # seconds that one frame can count for
_BEYOND_VOLUME = 0.3  # metres outside the volume at which a person has left

_STANDING, _SEATED = 1.4, 1.15  # metres from an adult's base to top
_LOW, _BULKY = 1.25, 0.95  # metres of length, and a score in one view; low people have under 0.8
_MOST_BULK, _BULK_FADES = 1.0, 0.2  # seconds, and seconds a second
_PLAIN_VIEW = 0.6  # the score in one view that shows a body's length
_GLIMPSE = 0.05  # A faint person scores this in most views; empty floor scores less than nothing.
_PROOF_TIME = 0.5  # seconds of standing that show a body to be no furniture
_UNPROVEN = 0.1  # the highest score of a body that may be furniture or a flaw

_PER_BOX, _PER_MISS = 1.5, 3.0  # log-odds of personhood, per unit of a box's or a miss's score
_DETECTED, _PROVEN = 0.3, 3.0  # personhood
# Someone who showed in boxes only is unreported so many times sooner. Without any masks they are
# followed to lower log-odds, as a detector loses people in a crowd for several frames.
_SOONER, _ENDED_IN_BOXES = 1.6, -4.5
_FORGIVING = 0.15
_REPEATS = 0.2  # seconds within which a detector repeats its errors


def is_upright(person: Person) -> bool:
    """Some view plainly shows a body that stands to its full size."""
    scale = min(person.size / STATURE, 1.0)
    plain = max(person.view_scores.values(), default=0) > _PLAIN_VIEW * scale
    return plain and person.top - person.base > _STANDING * scale


def is_walking(person: Person) -> bool:
    """Furniture and flaws of a background stay where they are."""
    return person.speed > WALKING_SPEED


def shows_a_person(person: Person) -> bool:
    """An upright body that walks, or that two views show clearly, is neither of those."""
    return (
        not person.in_thing
        and is_upright(person)
        and (person.clear_views >= 2 or is_walking(person))
    )


def is_corroborated(person: Person) -> bool:
    """Two views show it clearly, or three faintly. A flaw of a background shows in one."""
    return person.clear_views >= 2 or sum(s > _GLIMPSE for s in person.view_scores.values()) >= 3


def is_bulky(person: Person) -> bool:
    """A low body that explains more of some view than a child or a crouching adult would."""
    return person.top - person.base < _LOW and max(person.view_scores.values(), default=0) > _BULKY


def may_be_a_person(person: Person) -> bool:
    """One who was seen standing may take any posture. Anything else must be tall, or walk.

    A bulky thing keeps its body too, or its foreground would draw those of people who pass.
    """
    if person.personhood > _DETECTED:
        return True
    if person.in_thing:
        return False
    if person.identity.upright >= _PROOF_TIME:
        return True
    if is_corroborated(person):
        return person.top - person.base > _SEATED or is_walking(person) or is_bulky(person)
    return is_upright(person) and is_walking(person)


def weigh_personhood(person: Person, seconds: float) -> None:
    """Count the detector's boxes for a body, and its misses in plain view against it.

    It often misses someone who lies or crouches, so misses count for little once it was sure.
    """
    boxes = person.box_scores
    assert boxes is not None
    against = _PER_MISS * (1.0 if not person.proven else _FORGIVING * (person.top > _SEATED))
    change = sum(score * (_PER_BOX if score > 0 else against) for score in boxes.values())
    person.personhood += change * min(seconds / _REPEATS, 1.0)
    person.personhood = min(max(person.personhood, -_PROVEN), 2 * _PROVEN)
    person.detected_by.update(view for view, score in boxes.items() if score > 0)
    person.proven |= person.personhood >= _PROVEN


def weigh_bulk(person: Person, seconds: float) -> None:
    """Count bulk against a body, unless it was seen standing or a detector calls it a person."""
    if person.identity.upright >= _PROOF_TIME or person.personhood > _DETECTED:
        person.bulk = 0.0
    elif is_bulky(person):
        person.bulk = min(person.bulk + seconds, _MOST_BULK)
    else:
        person.bulk = max(person.bulk - _BULK_FADES * seconds, 0.0)


def is_surely_walking(person: Person) -> bool:
    """Certainly a person, and on the move."""
    return person.log_odds >= CERTAIN and is_walking(person)


class Confirmation:
    """Raises and lowers each person's log-odds with their score."""

    def __init__(self, scene: Scene) -> None:
        self._area, self._entries = scene.area, scene.regions("entry")
        self._occluders = scene.occluders
        self._outside = -scene.settings.volume.margin - _BEYOND_VOLUME
        self._searched_in_turn = [
            entry.calibration
            for entry in scene.cameras
            if scene.settings.detector.model and entry.calibration and entry.gives_masks
        ]
        if not scene.bounded:
            self._outside = -np.inf

    def judge(self, person: Person, elapsed: float, s: TrackingSettings) -> None:
        """Count the latest frame set for or against a person."""
        if person.box_scores is not None:
            weigh_personhood(person, elapsed + person.unsearched)
            elapsed += person.unsearched * person.blends_in
        person.unsearched = 0.0 if person.box_scores is not None else person.unsearched + elapsed
        if person.log_odds_to_confirm is None:  # They came at some time since the last frame.
            expected = not self._entries or any(z.contains(person.place) for z in self._entries)
            person.log_odds_to_confirm = _CONFIRMED if expected else _CONFIRMED_OUTSIDE_ENTRIES
            elapsed /= 1 if person.blends_in else 2
        seconds = min(elapsed, _LONGEST_STEP)
        person.identity.upright += seconds * shows_a_person(person)
        weigh_bulk(person, seconds)
        score = person.score if may_be_a_person(person) else min(person.score, _UNPROVEN)
        change = _RATE * seconds * min(max(score - MIN_SCORE, _MOST_AGAINST), _MOST_FOR)
        if change > 0 and not person.confirmed:
            change *= _USUAL.confirm_time / s.confirm_time
        elif change < 0 and person.confirmed:
            change *= _USUAL.coast_time / s.coast_time * (_SOONER if person.blends_in else 1)
        person.log_odds = min(person.log_odds + change, CERTAIN)
        if person.log_odds >= person.log_odds_to_confirm and not self._awaits_second_view(person):
            person.confirmed = True

    def ended(self, people: list[Person], masked: bool) -> list[Person]:
        """Those who have explained nothing for too long, or have left the volume."""
        depths = self._area.depth(np.reshape([person.place for person in people], (-1, 2)))
        return [
            person
            for person, depth in zip(people, depths, strict=True)
            if depth < self._outside
            or person.log_odds < (_ENDED_IN_BOXES if person.confirmed and not masked else _ENDED)
        ]

    def _awaits_second_view(self, person: Person) -> bool:
        """One camera's boxes alone show the body, though others are searched in turn.

        A detector repeats its errors in one view, as with a shadow on a wall.
        """
        if person.confirmed or not person.blends_in or len(person.detected_by) > 1:
            return False
        middle = (*person.place, person.top / 2)
        return (
            sum(bool(camera.sees(middle, self._occluders)) for camera in self._searched_in_turn) > 1
        )
