"""Who is who: mending swaps, and knowing people who return."""

import math
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..settings.tracking import TrackingSettings
from .appearance import STRANGER, differences, fade_in
from .person import Identity, Person

_RECENT_TIME, _LASTING_TIME = 0.7, 15.0  # seconds that a body's look and an identity's look span
_CONFLICT, _CONFLICT_MEMORY = 0.9, 10.0  # People this close (m) may be confused for this long (s).
_PROBATION = 4.0  # seconds in which a new identity may still turn out to be an old one
_NEARBY, _LATELY = 0.7, 3.0  # metres and seconds within which a return is likely in itself
_HALF_TRUST = 0.3  # whole views of a person, at which looks count half

# Costs are differences of look, against keeping the present identity.
_SWAP, _UNLIKELY_SWAP = 0.02, 0.06
_RETURN, _LIKELY_RETURN = 0.005, -0.06
_NEVER = 1e3


class Identities:
    """Hands out identities, and keeps a bounded gallery of those who left."""

    def __init__(self) -> None:
        self._ids = count(1)
        self._gallery: list[Identity] = []
        self._met: dict[tuple[Identity, Identity], float] = {}

    def new(self, look: np.ndarray, time: float) -> Identity:
        """An identity for a newcomer, until a review finds an older one."""
        return Identity(next(self._ids), time, np.zeros_like(look), time)

    def release(self, person: Person) -> None:
        """Remember someone whose body is gone."""
        if person.confirmed:
            self._gallery.append(person.identity)

    @staticmethod
    def learn(person: Person, look: np.ndarray, time: float, elapsed: float) -> None:
        """Take in how a person looks now."""
        kept = math.exp(-elapsed / _RECENT_TIME) if time > person.born else 0.0
        person.recent *= kept
        if not person.hidden:
            person.recent += look * (1 - kept)
            fade_in(person.identity.look, look, elapsed, _LASTING_TIME)
            person.identity.seen, person.identity.place = time, person.state[:2].copy()

    def review(self, people: list[Person], time: float, s: TrackingSettings) -> None:
        """Assign all identities, present and remembered, to the confirmed bodies at once."""
        remembered = [known for known in self._gallery if time - known.seen <= s.memory]
        self._gallery = remembered[max(len(remembered) - s.gallery, 0) :]
        people = [person for person in people if person.confirmed]
        if not people:
            return
        known = [person.identity for person in people] + self._gallery
        _, chosen = linear_sum_assignment(self._costs(people, known, time, s))
        for person, index in zip(people, chosen, strict=True):
            person.identity = known[index]
        # An identity that a newcomer gave up was never anyone's.
        left = [
            identity
            for index, identity in enumerate(known)
            if index not in chosen and (index >= len(people) or time - identity.born > _PROBATION)
        ]
        self._gallery = sorted(left, key=lambda identity: identity.seen)

    def _costs(
        self, people: list[Person], known: list[Identity], time: float, s: TrackingSettings
    ) -> np.ndarray:
        """Of giving each known identity to each person. The first identities are their own."""
        n = len(people)
        places = np.array([person.state[:2] for person in people])
        born, seen = np.array([(identity.born, identity.seen) for identity in known]).T
        distances = np.linalg.norm(places[:, None] - [identity.place for identity in known], axis=2)
        new = time - born < _PROBATION
        returning = new[:n, None] & (born < born[:n, None])
        reachable = distances < 1 + s.max_speed * (time - seen)
        hidden = np.array([person.hidden for person in people])
        met = self._conflicts(known, distances[:, :n], time)

        # Looks are compared for everyone with their own, and wherever a change is thinkable.
        own = np.eye(n, len(known), dtype=bool)
        looks = np.array([person.recent for person in people])
        unlike, support = differences(
            looks, np.array([k.look for k in known]), ~returning | reachable
        )
        trust = support / (support + _HALF_TRUST) * s.colour

        costs = trust * (unlike - unlike[own][:, None]) + np.where(met, _SWAP, _UNLIKELY_SWAP)
        costs[hidden[:, None] & new] = 0  # A hidden body yields to a newcomer who has its looks.
        away = np.maximum(np.array([[person.born] for person in people]) - seen, 0)
        likely = np.exp(-away / _LATELY - 0.5 * (distances / (_NEARBY + time - seen)) ** 2)
        returns = trust * (unlike - STRANGER) + _RETURN + _LIKELY_RETURN * likely
        costs = np.where(returning, np.where(reachable, returns, _NEVER), costs)
        return np.where(own, 0, costs)

    def _conflicts(self, known: list[Identity], distances: np.ndarray, time: float) -> np.ndarray:
        """Whether each present identity has lately been close to each known one."""
        for i, k in zip(*np.nonzero(distances < _CONFLICT), strict=True):
            self._met[known[i], known[k]] = time
        self._met = {pair: t for pair, t in self._met.items() if time - t < _CONFLICT_MEMORY}
        index = {identity: k for k, identity in enumerate(known)}
        met = np.zeros((len(known), len(known)), bool)
        for one, other in self._met:
            if one in index and other in index:
                met[index[one], index[other]] = True
        return met[: len(distances)]
