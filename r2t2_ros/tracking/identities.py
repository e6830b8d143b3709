"""Who is who: mending swaps, and knowing people who return."""

import math
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..settings.tracking import TrackingSettings
from .appearance import differences, fade_in
from .person import Identity, Person

_RECENT_TIME, _LASTING_TIME = 0.7, 15.0  # seconds that a body's look and an identity's look span
_CONFLICT = 0.9  # metres within which two people may be confused
_CONFLICT_MEMORY = 10.0
_SWAP_MARGIN, _UNLIKELY_SWAP_MARGIN = 0.02, 0.06
_STRANGER = 0.27  # Looks that differ by more than this are of different people.
_PROBATION = 4.0  # seconds in which a new identity may still turn out to be an old one
_NEVER = 1e3


class Identities:
    """Hands out identities, and keeps a bounded gallery of those who left."""

    def __init__(self) -> None:
        self._ids = count(1)
        self._gallery: list[Identity] = []
        self._met: dict[tuple[int, int], float] = {}

    def new(self, look: np.ndarray, time: float) -> Identity:
        """An identity for a newcomer, until a review finds an older one."""
        return Identity(next(self._ids), time, np.zeros_like(look))

    def release(self, person: Person) -> None:
        """Remember someone whose body is gone."""
        if person.confirmed:
            self._gallery.append(person.identity)

    def learn(self, people: list[Person], looks: np.ndarray, time: float, elapsed: float) -> None:
        """Take in each person's look, and note who comes close to whom."""
        places = np.array([person.state[:2] for person in people])
        close = np.linalg.norm(places[:, None] - places, axis=2) < _CONFLICT
        for i, j in zip(*np.nonzero(close), strict=True):
            self._met[people[i].identity.id, people[j].identity.id] = time
        for person, look in zip(people, looks, strict=True):
            person.recent *= math.exp(-elapsed / _RECENT_TIME)
            if not person.hidden:
                person.recent += look * (1 - math.exp(-elapsed / _RECENT_TIME))
                fade_in(person.identity.look, look, elapsed, _LASTING_TIME)
                person.identity.seen, person.identity.place = time, person.state[:2].copy()

    def review(self, people: list[Person], time: float, s: TrackingSettings) -> None:
        """Assign all identities, present and remembered, to the confirmed bodies at once."""
        self._met = {pair: t for pair, t in self._met.items() if time - t < _CONFLICT_MEMORY}
        recent = [known for known in self._gallery if time - known.seen <= s.memory]
        self._gallery = recent[max(len(recent) - s.gallery, 0) :]
        people = [person for person in people if person.confirmed]
        if not people:
            return
        known = [person.identity for person in people] + self._gallery
        looks = np.array([person.recent for person in people])
        looks /= np.array([1 - math.exp(-(time - p.born + 0.2) / _RECENT_TIME) for p in people])[
            :, None, None, None
        ]
        unlike, support = differences(looks, np.array([identity.look for identity in known]))
        costs = np.array(
            [
                [
                    self._cost(person, identity, unlike[i], support[i], i, k, time, s)
                    for k, identity in enumerate(known)
                ]
                for i, person in enumerate(people)
            ]
        )
        rows, columns = linear_sum_assignment(costs)
        for i, k in zip(rows, columns, strict=True):
            people[i].identity = known[k]
        left = [identity for k, identity in enumerate(known) if k not in columns]
        self._gallery = sorted(
            (i for i in left if i in self._gallery or time - i.born > _PROBATION),
            key=lambda i: i.seen,
        )

    def _cost(self, person, identity, unlike, support, i, k, time, s):
        """Relative to keeping the present identity."""
        if k == i:
            return 0.0
        trust = support[k] / (support[k] + 0.3)
        young = time - person.identity.born < _PROBATION
        if young and identity.born < person.identity.born:
            away = max(person.born - identity.seen, 0)
            distance = np.linalg.norm(person.state[:2] - identity.place)
            if distance > 1.0 + s.max_speed * (time - identity.seen):
                return _NEVER
            near = (
                0.06
                * math.exp(-away / 3)
                * math.exp(-0.5 * (distance / (0.7 + time - identity.seen)) ** 2)
            )
            return trust * (unlike[k] - _STRANGER) - near + 0.005
        if time - identity.born < _PROBATION and person.hidden:
            return 0.0
        met = (person.identity.id, identity.id) in self._met
        return trust * (unlike[k] - unlike[i]) + (_SWAP_MARGIN if met else _UNLIKELY_SWAP_MARGIN)
