"""Step 7, re-identify: undo swaps of identity, and recognise people who return."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ..settings.tracking import TrackingSettings
from .appearance import distances
from .person import Identity, Person
from .schedule import Every

_PERIOD, _JUST_BORN = 0.24, 1.0  # seconds; a newcomer is compared at once, before being reported
_PROBATION = 4.0  # seconds in which a new identity may still turn out to be an old one
_CONFLICT, _CONFLICT_MEMORY = 0.9, 10.0  # People this close (m) may be confused for this long (s).
_MISTAKEN = 10.0  # metres beyond which two who never met are not taken for each other
_NEARBY, _LATELY = 0.7, 3.0  # metres and seconds within which a return is likely in itself
_PLAIN_RETURN = 0.5  # the prior from which a return is believed without any colours
_STRAYING, _OVERLAP = 0.6, 0.3  # m/s from a straight path; seconds that two tracks of one may share
_HALF_TRUST = 0.3  # whole views of a person, at which appearance counts half

# Costs are distances of appearance, against keeping the present identity.
_SWAP, _UNLIKELY_SWAP = 0.02, 0.06
_RETURN, _LIKELY_RETURN = 0.005, -0.06
_NEVER = 1e3


def swap_costs(distance: np.ndarray, trust: np.ndarray, met: np.ndarray) -> np.ndarray:
    """Another identity must fit better than a person's own, and by more if the two never met."""
    return trust * (distance - distance.diagonal()[:, None]) + np.where(met, _SWAP, _UNLIKELY_SWAP)


def return_costs(
    distance: np.ndarray, trust: np.ndarray, prior: np.ndarray, threshold: float
) -> np.ndarray:
    """A newcomer takes an older identity that is near enough in appearance."""
    return trust * (distance - threshold) + _RETURN + _LIKELY_RETURN * prior


def return_prior(metres: np.ndarray, unseen: np.ndarray, away: np.ndarray) -> np.ndarray:
    """From 0 to 1: one who appears where and just after another vanished is likely that one."""
    return np.exp(-np.maximum(away, 0) / _LATELY - 0.5 * (metres / (_NEARBY + unseen)) ** 2)


def continuation_prior(people: list[Person], known: list[Identity]) -> np.ndarray:
    """The same without colours. A track must begin soon after another's end, and on its way."""
    away = np.array([[person.born] for person in people]) - [identity.seen for identity in known]
    places, velocities = np.swapaxes([(k.place, k.velocity) for k in known], 0, 1)
    expected = places + velocities * np.minimum(away, _LATELY)[..., None]
    metres = np.linalg.norm(expected - [[person.birthplace] for person in people], axis=2)
    prior = return_prior(metres, _STRAYING * np.maximum(away, 0), away)
    return prior * (prior > _PLAIN_RETURN) * (away > -_OVERLAP)


def is_reachable(metres: np.ndarray, unseen: np.ndarray, max_speed: float) -> np.ndarray:
    """No one returns farther away than they can have run."""
    return metres < 1 + max_speed * unseen


class Reidentifier:
    """Assigns all identities, present and in the gallery, to the confirmed bodies at once."""

    def __init__(self) -> None:
        self._gallery: list[Identity] = []
        self._met: dict[tuple[Identity, Identity], float] = {}
        self._reviews = Every(_PERIOD)

    def __call__(
        self, people: list[Person], ended: list[Person], time: float, s: TrackingSettings
    ) -> None:
        """Put those who have `ended` into the gallery, and change the others' identities."""
        self.remember(ended)
        people = [person for person in people if person.confirmed]
        if not self._reviews.due(time, anyway=any(time - p.born < _JUST_BORN for p in people)):
            return
        remembered = [known for known in self._gallery if time - known.seen <= s.memory]
        self._gallery = remembered[max(len(remembered) - s.gallery, 0) :]
        if not people:
            return
        known = [person.identity for person in people] + self._gallery
        chosen = linear_sum_assignment(self._costs(people, known, time, s))[1].tolist()
        for person, index in zip(people, chosen, strict=True):
            person.identity = known[index]
        # An identity that a newcomer gave up was never anyone's.
        left = [
            identity
            for index, identity in enumerate(known)
            if index not in chosen and (index >= len(people) or time - identity.born > _PROBATION)
        ]
        self._gallery = sorted(left, key=lambda identity: identity.seen)

    def remember(self, ended: list[Person]) -> None:
        """Put people into the gallery."""
        self._gallery += [person.identity for person in ended if person.confirmed]

    def _costs(
        self, people: list[Person], known: list[Identity], time: float, s: TrackingSettings
    ) -> np.ndarray:
        """Of giving each known identity to each person. The first identities are their own."""
        n, places = len(people), np.array([person.place for person in people])
        born, seen = np.array([(identity.born, identity.seen) for identity in known]).T
        metres = cdist(places, [identity.place for identity in known])
        new = time - born < _PROBATION
        returning = new[:n, None] & (born < born[:n, None])
        met = self._conflicts(known, metres[:, :n], time)
        reachable = is_reachable(metres, time - seen, s.max_speed)
        possible = np.where(returning, reachable, met | (metres < _MISTAKEN))
        np.fill_diagonal(possible, True)
        descriptors = np.array([person.descriptor for person in people])
        distance, support = distances(
            descriptors,
            np.array([k.descriptor for k in known]),
            possible,
        )
        trust = support / (support + _HALF_TRUST) * s.colour

        swaps = swap_costs(distance, trust, met)
        # A hidden body gives way freely to a newcomer who has its appearance.
        swaps[np.array([[person.hidden] for person in people]) & new] = 0
        rows = np.flatnonzero(returning.any(axis=1))
        returns = np.zeros(metres.shape)
        if len(rows):
            young = [people[row] for row in rows]
            away = np.array([[person.born] for person in young]) - seen
            prior = return_prior(metres[rows], time - seen, away)
            prior = np.where(trust[rows] > 0, prior, continuation_prior(young, known))
            prior *= seen < time  # Someone who is in view has not vanished.
            returns[rows] = return_costs(distance[rows], trust[rows], prior, s.reid_threshold)
        costs = np.where(possible, np.where(returning, returns, swaps), _NEVER)
        np.fill_diagonal(costs, 0)
        return costs

    def _conflicts(self, known: list[Identity], metres: np.ndarray, time: float) -> np.ndarray:
        """Whether each present identity has lately been close to each known one."""
        for i, k in zip(*np.nonzero(metres < _CONFLICT), strict=True):
            self._met[known[i], known[k]] = time
        self._met = {pair: t for pair, t in self._met.items() if time - t < _CONFLICT_MEMORY}
        index = {identity: k for k, identity in enumerate(known)}
        met = np.zeros((len(known), len(known)), bool)
        for one, other in self._met:
            if one in index and other in index:
                met[index[one], index[other]] = True
        return met[: len(metres)]
