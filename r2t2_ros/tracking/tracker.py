"""The default tracker: the visual hull proposes people, and the masks decide between them."""

from ..data import Observations, TrackSet
from ..scene import Scene
from ..volume import Volume
from .association import associate
from .confirmation import Confirmation, is_surely_walking, is_walking
from .detector_step import DetectorStep
from .evidence import MaskEvidence
from .fitting import Fitter
from .measurement import Measurement, measure
from .newcomers import NewcomerSearch
from .person import Person
from .prediction import predict
from .reidentification import Reidentifier
from .stage import Tracker
from .things import ThingFinder
from .update import doubt_colours, shows, start, start_from_boxes, update, widen

_FIRST_FRAME = 0.1  # seconds that the first frame counts for


class R2T2Tracker(Tracker):
    """Follows people by fitting bodies to the silhouettes. Each part is an attribute to swap."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self.masks = MaskEvidence(len(scene.cameras), scene.area, scene.occluders)
        self.predict = predict
        self.take_boxes = DetectorStep(scene)
        self.fit = Fitter()
        self.find_newcomers = NewcomerSearch(scene)
        self.associate = associate
        self.update = update
        self.find_things = ThingFinder()
        self.confirmation = Confirmation(scene)
        self.reidentify = Reidentifier()
        self._people: list[Person] = []
        self._started = 0
        self._time: float | None = None

    def step(self, observations: Observations, volume: Volume | None) -> list[TrackSet]:
        """The people in this frame set."""
        s, people, time = self.settings.tracking, self._people, observations.time
        elapsed, self._time = _FIRST_FRAME if self._time is None else time - self._time, time
        evidence = self.masks.weigh(observations)

        # 1. Predict.
        for person in people:
            self.predict(person, elapsed, s)
        doubt_colours(people, observations)

        # If a detector has spoken, take in its boxes first.
        for sighting in self.take_boxes(people, observations, evidence, s):
            if newcomer := self._start(sighting, time, elapsed):
                start_from_boxes(newcomer, sighting)

        # 2. Fit, and 3. find newcomers. While no view is reliable, everyone coasts.
        found: list[Measurement] = []
        fitted, masked = list(range(len(people))), bool(evidence.reliabilities.any())
        if masked:
            fit = self.fit(people, evidence, observations, s)
            fit = self.find_newcomers(people, fit, volume, time, s)
            found, fitted = measure(fit, observations), fit.fitted.tolist()
        for person, own in zip(people, fitted, strict=True):
            if own < 0 and person.detected != time:
                widen(person)

        # 4. Associate.
        matches = self.associate(people, found, fitted, s)

        # 5. Update, and start a track for each body that is left over.
        present = []
        for person, match in zip(people, matches, strict=True):
            body = found[match] if match >= 0 else None
            if shows(body) or not self.take_boxes.holds(person, time, elapsed, masked):
                self.update(person, body, time, elapsed)
                present.append(person)
        for index in sorted(set(range(len(found))).difference(matches)):
            if newcomer := self._start(found[index], time, elapsed):
                present.append(newcomer)

        # 6. Confirm or end. Those who surely walk show where a camera's view is blocked.
        self.find_things(people, evidence, time)
        for person in present:
            self.confirmation.judge(person, elapsed, s)
        walkers = [person.body for person in people if masked and is_surely_walking(person)]
        self.masks.learn_occluders(evidence, walkers, elapsed)
        ended = self.confirmation.ended(people, masked)
        self._people = people = [person for person in people if person not in ended]

        # 7. Re-identify.
        self.reidentify(people, ended, time, s)
        tracks = tuple(person.track(observations.frame, time) for person in people)
        return [TrackSet(observations.frame, time, tracks)]

    def needs_volume(self, time: float) -> bool:
        """Only to find newcomers."""
        return self.find_newcomers.searches.is_over(time)

    def resume(self) -> bool:
        """Go on after an outage with those who kept still. The others may be anywhere by now."""
        gone = [p for p in self._people if not p.confirmed or is_walking(p)]
        self.reidentify.remember(gone)
        self._people, self._time = [p for p in self._people if p not in gone], None
        return True

    def _start(self, found: Measurement, time: float, elapsed: float) -> Person | None:
        if found.score < self.settings.tracking.birth_threshold:
            return None
        self._started += 1
        self._people.append(start(self._started, found, time, elapsed))
        return self._people[-1]
