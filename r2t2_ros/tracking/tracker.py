"""The default tracker: the hull proposes people, and the masks decide between them."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..data import ForegroundSet, TrackSet
from ..occupancy.volume import Volume
from ..scene import Scene
from . import motion
from .appearance import Sightings, differences, observe
from .challenge import challenge
from .evidence import Evidence, Views, paint
from .fitting import own_gains, refit
from .identities import Identities
from .newcomers import Newcomers
from .person import Person

_FIRST_FRAME = 0.1  # seconds that the first frame counts for
_SEARCH_PERIOD = 0.09
_REVIEW_PERIOD = 0.24
_FIT_SLACK = 0.4  # metres added to the prediction's spread, so that the masks can overrule it
_SEARCH_LIMIT = 0.7
_BIRTH_GAIN = 0.55
_SOLID = 0.25
_MISS = 3.0
_LOOK_WEIGHT = 25.0
_AGILITY = 0.7
_WALKING = 0.3
_CHALLENGE_PERIOD = 0.19
_LEARN = 0
_TAU = 0.15
_FR = 0.15


class R2T2Tracker:
    """Follows people by fitting bodies to the silhouettes."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self._scene = scene
        self._views = Views(len(scene.cameras), scene.area)
        self._newcomers = Newcomers(scene)
        self._identities = Identities()
        self._people: list[Person] = []
        self._time: float | None = None
        self._challenged = self._searched = self._reviewed = -np.inf

    def step(self, foregrounds: ForegroundSet, volume: Volume | None) -> list[TrackSet]:
        """The people in this frame set."""
        time = foregrounds.time
        elapsed = _FIRST_FRAME if self._time is None else time - self._time
        self._time = time
        evidence = self._views.weigh(foregrounds)
        for person in self._people:
            motion.predict(person.state, person.covariance, elapsed, _AGILITY)
        bodies = self._fit(evidence, volume, time, elapsed)
        if len(bodies):
            earned = own_gains(evidence, bodies)
            errors = motion.fit_errors(evidence.cameras, bodies, earned - _FR)
            sightings = observe(evidence, foregrounds, bodies)
            self._update(evidence, bodies, earned.sum(axis=1), errors, sightings, time, elapsed)
        tracks = tuple(person.track(foregrounds.frame, time) for person in self._people)
        return [TrackSet(foregrounds.frame, time, tracks)]

    def finish(self) -> list[TrackSet]:
        """Nothing is held back."""
        return []

    def _fit(
        self, evidence: Evidence, volume: Volume | None, time: float, elapsed: float
    ) -> np.ndarray:
        expected = np.array([person.body for person in self._people]).reshape(-1, 4)
        spreads = [min(person.spread + _FIT_SLACK, _SEARCH_LIMIT) for person in self._people]
        stretch = min(0.1 + elapsed, 0.35)
        bodies = expected.copy()
        for body in bodies:
            paint(evidence, body, True)
        for sweep in range(2):
            for me, spread in enumerate(spreads):
                refit(evidence, bodies, me, expected[me], spread, stretch * sweep, True)
        if time - self._searched >= _SEARCH_PERIOD:
            self._searched = time
            bodies = self._newcomers.add(evidence, volume, bodies, _BIRTH_GAIN)
            if len(bodies) > len(expected):
                for me, spread in enumerate(spreads):
                    refit(evidence, bodies, me, expected[me], spread, 0.0, True)
        self._losers = []
        if time - self._challenged >= _CHALLENGE_PERIOD:
            self._challenged = time
            places = self._newcomers._places[self._newcomers._worth_trying(evidence, volume)]
            losers, winners = challenge(evidence, places, bodies)
            for i in losers:
                bodies[i, 2:] = 1000, 1001
                if i < len(expected):
                    self._losers.append(i)
                    self._people[i].covariance += np.diag([0.5, 0.5, 0.5, 0.5])
            bodies = np.vstack([bodies, winners])
        return bodies

    def _update(
        self, evidence, bodies, earned, errors, sightings: Sightings, time, elapsed
    ) -> None:
        people, n = self._people, len(self._people)
        owner = {}
        if people:
            states = np.array([p.state for p in people])
            covariances = np.array([p.covariance for p in people])
            costs = motion.surprises(states, covariances, bodies, errors)
            if self.settings.tracking.colour:
                unlike, support = differences(
                    sightings.looks, np.array([p.identity.look for p in people])
                )
                costs += (_LOOK_WEIGHT * (unlike - 0.27) * support / (support + 0.5)).T
            costs += np.array([0.0 if p.confirmed else 1.0 for p in people])[:, None]
            costs[:, earned < _SOLID] = 1e3
            misses = np.full((n, n), 1e3)
            np.fill_diagonal(misses, _MISS)
            rows, columns = linear_sum_assignment(np.hstack([costs, misses]))
            owner = {j: i for i, j in zip(rows, columns, strict=True) if j < len(bodies)}
        taken = {i: j for j, i in owner.items()}
        looks = []
        for i, person in enumerate(people):
            j = taken.get(i, i if earned[i] < _SOLID else None)
            if i in self._losers and i not in taken:
                j = None
            if j is None:
                person.judge(0.0, elapsed)
                looks.append(0 * sightings.looks[i])
            else:
                person.follow(bodies[j], errors[j] * max(1, _TAU / elapsed), elapsed)
                person.judge(earned[j], elapsed)
                looks.append(sightings.looks[j])
        for j in range(len(bodies)):
            if j not in owner and earned[j] >= _BIRTH_GAIN:
                person = Person(
                    bodies[j], errors[j], self._identities.new(sightings.looks[j], time)
                )
                person.judge(earned[j], elapsed / 2)
                people.append(person)
                looks.append(sightings.looks[j])
        if not people:
            return
        self._identities.learn(people, np.array(looks), time, elapsed)
        inside = (
            self._scene.area.depth([p.state[:2] for p in people])
            > -self.settings.volume.margin - 0.3
        )
        self._people = []
        for person, within in zip(people, inside, strict=True):
            if person.gone or not within:
                self._identities.release(person)
            else:
                self._people.append(person)
        fresh = any(p.confirmed and time - p.born < 1 for p in self._people)
        if fresh or time - self._reviewed >= _REVIEW_PERIOD:
            self._reviewed = time
            self._identities.review(self._people, time, self.settings.tracking)
        walkers = [p.body for p in self._people if p.certain and np.hypot(*p.state[2:]) > _WALKING]
        self._views.learn(evidence, np.array(walkers).reshape(-1, 4), elapsed * _LEARN)
