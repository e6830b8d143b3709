"""The default tracker: the hull proposes people, and the masks decide between them."""

import numpy as np

from ..data import ForegroundSet, TrackSet
from ..scene import Scene
from ..volume import Volume
from .appearance import observe
from .association import associate
from .evidence import Views
from .explanation import Explainer, Explanation
from .identities import Identities
from .newcomers import BIRTH_GAIN
from .person import Person

_FIRST_FRAME = 0.1  # seconds that the first frame counts for
_REVIEW_PERIOD = 0.24
_BEYOND_MARGIN = 0.3  # metres outside the volume at which a person has left
_OUT_OF_ZONE_CAUTION = 3.0


class R2T2Tracker:
    """Follows people by fitting bodies to the silhouettes."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self._area, self._entries = scene.area, scene.regions("entry")
        self._views = Views(len(scene.cameras), scene.area)
        self._explainer = Explainer(scene)
        self._identities = Identities()
        self._people: list[Person] = []
        self._time: float | None = None
        self._reviewed = -np.inf

    def step(self, foregrounds: ForegroundSet, volume: Volume | None) -> list[TrackSet]:
        """The people in this frame set."""
        time = foregrounds.time
        elapsed = _FIRST_FRAME if self._time is None else time - self._time
        self._time = time

        # Move everyone ahead, and from there find the bodies that explain the masks.
        for person in self._people:
            person.predict(elapsed)
        evidence = self._views.weigh(foregrounds)
        # While no view can be believed, as when the lights are switched, everyone coasts.
        if evidence.reliabilities.any():
            found = self._explainer.explain(
                evidence, foregrounds, volume, self._people, self.settings.tracking.colour
            )
            # Decide whose body each is; the rest are newcomers.
            self._update(found, observe(evidence, foregrounds, found.bodies), time, elapsed)
            # Where someone walks and a view shows nothing, something is in that view's way.
            walkers = [person.body for person in self._people if person.surely_walking]
            self._views.learn(evidence, walkers, elapsed)
        else:
            for person in self._people:
                person.judge([], elapsed)
        self._release_the_gone()

        # Mend swapped identities, and recognise those who return before they are first reported.
        newcomer = any(p.confirmed and time - p.born < 1 for p in self._people)
        if newcomer or time - self._reviewed >= _REVIEW_PERIOD:
            self._reviewed = time
            self._identities.review(self._people, time, self.settings.tracking)
        tracks = tuple(person.track(foregrounds.frame, time) for person in self._people)
        return [TrackSet(foregrounds.frame, time, tracks)]

    def finish(self) -> list[TrackSet]:
        """Nothing is held back."""
        return []

    def _update(self, found: Explanation, looks: np.ndarray, time: float, elapsed: float) -> None:
        for person, own in zip(self._people, found.fitted, strict=True):
            if own < 0:
                person.displace()
        chosen = associate(self._people, found, looks if self.settings.tracking.colour else None)
        earned = found.earned.tolist()
        for person, index in zip(self._people, chosen, strict=True):
            if index < 0:
                person.judge([], elapsed)
            else:
                person.follow(found.bodies[index], found.errors[index], elapsed)
                person.judge(earned[index], elapsed)
                self._identities.learn(person, looks[index], time, elapsed)
        for index, body in enumerate(found.bodies):
            if index not in chosen and sum(earned[index]) >= BIRTH_GAIN:
                expected = not self._entries or any(zone.contains(body) for zone in self._entries)
                identity = self._identities.new(looks[index], time)
                caution = 1.0 if expected else _OUT_OF_ZONE_CAUTION
                person = Person(body, found.errors[index], identity, caution)
                person.judge(earned[index], elapsed / 2)
                self._identities.learn(person, looks[index], time, elapsed)
                self._people.append(person)

    def _release_the_gone(self) -> None:
        if not self._people:
            return
        depths = self._area.depth([person.state[:2] for person in self._people])
        outside = depths < -self.settings.volume.margin - _BEYOND_MARGIN
        for person, left in zip(list(self._people), outside, strict=True):
            if person.gone or left:
                self._people.remove(person)
                self._identities.release(person)
