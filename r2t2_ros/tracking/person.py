"""What the tracker knows of one person. Each step changes its own part of it."""

import math
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ..data import Track, TrackState
from ..geometry.body import TORSO_CENTRE
from .scores import MIN_SCORE

CLEAR_VIEW = 0.35  #: The score in one view from which that view shows a person clearly.
WALKING_SPEED = 0.3  #: m/s
CERTAIN = 5.0  #: The highest log-odds of being a person.
_ENOUGH_VIEWS = 3  # So many clear views leave no doubt of the place.
_REPORTED = 2.5  # log-odds, below which a hidden person is tentative again
_REJECTED = -1.5  # personhood, below which a body is followed as an obstacle and not reported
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
    place: np.ndarray = field(default_factory=lambda: np.zeros(2))  #: and where.
    velocity: np.ndarray = field(default_factory=lambda: np.zeros(2))  #: At that time.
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
    view_scores: list[float] = field(default_factory=list)  #: Of the latest frame set.
    score: float = 0.0  #: Those of all views together.
    in_thing: bool = False  #: Whether the body is part of something too wide for a person.
    log_odds: float = 0.0  #: That the body is a person.
    log_odds_to_confirm: float | None = None
    confirmed: bool = False

    # What a detector says, if there is one.
    box_scores: np.ndarray | None = (
        None  #: Of the latest frame set, per camera; below 0 for a miss.
    )
    detected: float = -math.inf  #: When they last had a box.
    detected_by: set[int] = field(default_factory=set)  #: The cameras that gave them a box.
    unsearched: float = 0.0  #: Seconds since the detector last searched their place.
    blends_in: bool = False  #: Whether the masks showed nothing of them then.
    personhood: float = 0.0  #: The log-odds that the body is a person and no thing.
    proven: bool = False  #: Whether that was ever beyond doubt.
    trail: deque[tuple[float, np.ndarray]] = field(default_factory=deque)  #: For late boxes.

    def note_place(self, time: float) -> None:
        """Remember the present place for a few seconds."""
        self.trail.append((time, self.place.copy()))
        while time - self.trail[0][0] > _TRAIL:
            self.trail.popleft()

    def place_at(self, time: float) -> np.ndarray:
        """The remembered place that is nearest in time."""
        return min(self.trail, key=lambda noted: abs(noted[0] - time))[1]

    @property
    def place(self) -> np.ndarray:
        """x and y."""
        return self.state[0, :2]

    @property
    def body(self) -> tuple[float, ...]:
        """As the body model takes it."""
        return self.state[0, 0], self.state[0, 1], self.base, self.top, self.size

    @property
    def torso_height(self) -> float:
        """The z that is reported."""
        return self.base + TORSO_CENTRE * (self.top - self.base)

    @property
    def speed(self) -> float:
        """On the floor."""
        return math.hypot(self.state[0, 2], self.state[0, 3])

    @property
    def hidden(self) -> bool:
        """Whether the latest frame set showed too little of them."""
        return self.score < MIN_SCORE

    @property
    def clear_views(self) -> int:
        """How many cameras showed them clearly."""
        return sum(score > CLEAR_VIEW for score in self.view_scores)

    @property
    def ambiguous(self) -> bool:
        """Whether too few did so to rule out a wrong pairing of silhouettes."""
        return self.clear_views < _ENOUGH_VIEWS

    def track(self, frame: int, time: float) -> Track:
        """What is reported."""
        state = TrackState.OCCLUDED if self.hidden else TrackState.CONFIRMED
        if (
            not self.confirmed
            or self.personhood < _REJECTED
            or (self.hidden and self.log_odds < _REPORTED)
        ):
            state = TrackState.TENTATIVE
        # Clean masks scatter less than the filter assumes. Only the root of that ratio is taken,
        # because an error that lasts does not show in the innovations.
        scale = 1.0 if self.hidden else math.sqrt(self.innovation_ratio)
        covariance = _SYSTEMATIC_ERROR.copy()
        covariance[:2, :2] += self.state[1:3, :2] * scale + _LASTING_ERROR * self.fit_error
        x, y, vx, vy = self.state[0].tolist()
        motion = np.array((x, y, self.torso_height)), np.array((vx, vy, self.climb)), covariance
        confidence, age = 1 / (1 + math.exp(-self.log_odds)), time - self.identity.born
        return Track(frame, time, self.identity.id, *motion, self.top, confidence, state, age)
