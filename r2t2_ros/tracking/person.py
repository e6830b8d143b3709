"""What the tracker knows of one person. Each step changes its own part of it."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ..data import Track, TrackState
from ..geometry.body import TORSO_CENTRE
from ..jit import kernel
from .scores import MIN_SCORE, ViewScores

CLEAR_VIEW = 0.35  #: The score in one view from which that view shows a person clearly.
CERTAIN = 5.0  #: The highest log-odds of being a person.
ENOUGH_VIEWS = 3  #: So many clear views leave no doubt of the place.
_REPORTED = 2.5  # log-odds, below which a hidden person is tentative again
_REJECTED = -1.5  # personhood, below which a body is followed as an obstacle and not reported
_BULKY_FOR = 0.15  # seconds, from which the same holds
_TRAIL = 5.0  # seconds
_LASTING_ERROR = 0.2  # the share of a fit's variance that the next fits repeat
_SYSTEMATIC_ERROR = np.diag(np.square([0.04, 0.04, 0.06]))  # metres that no filter removes


@dataclass(eq=False)
class Identity:
    """Someone, whether in view or in the gallery of those who left."""

    id: int
    born: float
    descriptor: np.ndarray  #: Gathered over many seconds.
    seen: float = 0.0  #: When they were last seen,
    place: tuple[float, float] = (0.0, 0.0)  #: and where.
    velocity: tuple[float, float] = (0.0, 0.0)  #: At that time.
    upright: float = 0.0  #: Seconds for which they were clearly seen standing.


@dataclass(eq=False)
class Person:
    """A body that is followed, and the identity that it is believed to have."""

    identity: Identity
    born: float
    birthplace: np.ndarray
    state: np.ndarray  #: The Kalman state of x, y, vx and vy.
    base: float
    top: float
    size: float
    descriptor: np.ndarray  #: Of the last second or so.
    #: The covariance of the latest fit. A part of it is the calibration's, and never averages out.
    fit_error: np.ndarray = field(default_factory=lambda: np.zeros((2, 2)))
    climb: float = 0.0  #: The torso's vertical speed.
    #: The mean squared innovation over the expected one: 1 if the filter's covariance is right.
    innovation_ratio: float = 1.0
    view_scores: ViewScores = field(default_factory=dict)  #: Of the latest frame set.
    score: float = 0.0  #: Those of all views together.
    clear_views: int = 0  #: How many of them showed the person clearly.
    in_thing: bool = False  #: Whether the body is part of something too wide for a person.
    bulk: float = 0.0  #: Seconds for which it was lately too bulky for someone so low.
    log_odds: float = 0.0  #: That the body is a person.
    log_odds_to_confirm: float | None = None
    confirmed: bool = False
    turn: int | None = None  #: The number of the period in which they were last searched for.

    # What a detector says, if there is one.
    box_scores: ViewScores | None = None  #: Of the latest frame set; below 0 for a miss.
    detected: float = -math.inf  #: When they last had a box.
    detected_by: set[int] = field(default_factory=set)  #: The cameras that gave them a box.
    unsearched: float = 0.0  #: Seconds since the detector last searched their place.
    blends_in: bool = False  #: Whether the masks showed nothing of them then.
    personhood: float = 0.0  #: The log-odds that the body is a person and no thing.
    proven: bool = False  #: Whether that was ever beyond doubt.
    #: For late boxes: times, and the places then without the `correction` that boxes have made.
    trail: deque[tuple[float, np.ndarray]] = field(default_factory=deque)
    correction: np.ndarray = field(default_factory=lambda: np.zeros(2))

    def note_scores(self, view_scores: ViewScores) -> None:
        """Take the scores of the latest frame set."""
        self.view_scores, self.score = view_scores, sum(view_scores.values())
        self.clear_views = len([s for s in view_scores.values() if s > CLEAR_VIEW])

    def note_place(self, time: float) -> None:
        """Remember the present place for a few seconds."""
        self.trail.append((time, self.place - self.correction))
        while time - self.trail[0][0] > _TRAIL:
            self.trail.popleft()

    def place_at(self, time: float) -> np.ndarray:
        """The remembered place that is nearest in time."""
        return min(self.trail, key=lambda noted: abs(noted[0] - time))[1] + self.correction

    @property
    def place(self) -> np.ndarray:
        """x and y."""
        return self.state[0, :2]

    @property
    def body(self) -> tuple[float, ...]:
        """As the body model takes it."""
        return self.state.item(0), self.state.item(1), self.base, self.top, self.size

    @property
    def torso_height(self) -> float:
        """The z that is reported."""
        return self.base + TORSO_CENTRE * (self.top - self.base)

    @property
    def speed(self) -> float:
        """On the floor."""
        return math.hypot(self.state.item(2), self.state.item(3))

    @property
    def hidden(self) -> bool:
        """Whether the latest frame set showed too little of them."""
        return self.score < MIN_SCORE

    @property
    def ambiguous(self) -> bool:
        """Whether too few views were clear to rule out a wrong pairing of silhouettes."""
        return self.clear_views < ENOUGH_VIEWS

    def track(self, frame: int, time: float) -> Track:
        """What is reported."""
        state = TrackState.OCCLUDED if self.hidden else TrackState.CONFIRMED
        if (
            not self.confirmed
            or self.personhood < _REJECTED
            or self.bulk > _BULKY_FOR
            or (self.hidden and self.log_odds < _REPORTED)
        ):
            state = TrackState.TENTATIVE
        # Clean masks scatter less than the filter assumes. Only the root of that ratio is taken,
        # because an error that lasts does not show in the innovations.
        scale = 1.0 if self.hidden else math.sqrt(self.innovation_ratio)
        motion = _motion(self.state, scale, self.fit_error, self.torso_height, self.climb)
        confidence, age = 1 / (1 + math.exp(-self.log_odds)), time - self.identity.born
        return Track(frame, time, self.identity.id, *motion, self.top, confidence, state, age)


@kernel
def _motion(
    state: np.ndarray, scale: float, fit_error: np.ndarray, z: float, climb: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A track's position, velocity and covariance."""
    covariance = _SYSTEMATIC_ERROR.copy()
    for i in range(2):
        for j in range(2):
            covariance[i, j] += state[1 + i, j] * scale + _LASTING_ERROR * fit_error[i, j]
    x, y, vx, vy = state[0, 0], state[0, 1], state[0, 2], state[0, 3]
    return np.array((x, y, z)), np.array((vx, vy, climb)), covariance
