"""The set of bodies that explains one frame set, starting from where people are expected."""

from dataclasses import dataclass

import numpy as np

from ..data import ForegroundSet
from ..scene import Scene
from ..volume import Volume
from .challenge import challenge
from .evidence import Evidence, paint
from .fitting import own_gains, settle
from .motion import fit_errors
from .newcomers import Places, add_newcomers
from .palette import NO_COLOURS, Palette, mix
from .person import Person

_SLACK, _WIDEST = 0.4, 0.7  # metres added to a prediction's spread, so the masks can overrule it
_SIGMAS = 2.6  # standard deviations that are searched
_FAR = 0.3  # metres of search, beyond which bodies must also make way for each other
_CHALLENGE_RANGE = 2.0  # metres around a doubtful body
_STRETCH = 0.25  # metres by which a body's ends may move at once


@dataclass(frozen=True)
class Explanation:
    """The bodies of the known people, in their order, and then new ones."""

    bodies: np.ndarray
    earned: np.ndarray  #: (n, views): what each explains that no other does.
    errors: np.ndarray  #: (n, 2, 2): the covariance of each place.
    fitted: np.ndarray  #: For each known person the index of their body; -1 if it was displaced.


class _Timer:
    """Lets a job that need not run on every frame take its turn."""

    def __init__(self, period: float) -> None:
        self._period, self._last = period, -np.inf

    def due(self, time: float) -> bool:
        if time - self._last < self._period:
            return False
        self._last = time
        return True


class Explainer:
    """Searches widely only for people in doubt, and for newcomers only now and then."""

    def __init__(self, scene: Scene) -> None:
        self._places = Places(scene)
        self._search, self._reshape, self._challenge = _Timer(0.09), _Timer(0.09), _Timer(0.19)

    def explain(
        self,
        evidence: Evidence,
        foregrounds: ForegroundSet,
        volume: Volume | None,
        people: list[Person],
        colour: bool,
    ) -> Explanation:
        """Fit, add and replace bodies. They are left painted in `evidence`."""
        time = foregrounds.time
        searching = self._search.due(time)
        expected = np.array([person.body for person in people]).reshape(-1, 4)
        doubtful = np.array([not person.pinned for person in people], bool)
        palette = NO_COLOURS
        if colour and doubtful.any() and len(people) > 1:
            looks = np.array([person.identity.look for person in people])
            palette = mix(evidence, foregrounds, expected, looks, doubtful)

        predicted = np.array([person.spread for person in people])
        stretch = _STRETCH * self._reshape.due(time)
        bodies = _fit(evidence, palette, expected, predicted, doubtful & searching, stretch)
        fitted = np.arange(len(people))
        if searching:
            places = self._places.proposed(evidence, volume)
            bodies = add_newcomers(evidence, places, bodies)
            if doubtful.any() and self._challenge.due(time):
                distances = np.linalg.norm(places[:, None] - expected[doubtful, :2], axis=2)
                near = places[distances.min(axis=1) < _CHALLENGE_RANGE]
                losers, winners = challenge(evidence, near, bodies)
                bodies = np.vstack([np.delete(bodies, losers, axis=0), winners])
                moved_up = fitted - np.searchsorted(losers, fitted)
                fitted = np.where(np.isin(fitted, losers), -1, moved_up)
        earned = own_gains(evidence, bodies)
        return Explanation(bodies, earned, fit_errors(evidence.cameras, bodies, earned), fitted)


def _fit(
    evidence: Evidence,
    palette: Palette,
    expected: np.ndarray,
    predicted: np.ndarray,
    widely: np.ndarray,
    stretch: float,
) -> np.ndarray:
    """Paint the expected bodies and fit them, as far as their `predicted` spreads or `widely`."""
    spreads = np.minimum(predicted + _SLACK, _WIDEST)
    reaches = _SIGMAS * np.where(widely, spreads, np.minimum(predicted, _WIDEST))
    bodies = expected.copy()
    for body in bodies:
        paint(evidence, body, True)
    if (far := _SIGMAS * predicted > _FAR).any():
        settle(evidence, palette, bodies, expected, spreads, np.where(far, reaches, -1.0), 0.0)
    settle(evidence, palette, bodies, expected, spreads, reaches, stretch)
    return bodies
