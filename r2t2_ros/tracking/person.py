"""One followed body, and the identity that it is believed to have."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..data import Track, TrackState
from . import motion
from .silhouette import BASE, TOP, TORSO_CENTRE

_STARTING_SPEED = 1.0  # m/s: the spread of a newcomer's unknown velocity
_BELIEF_RATE = 10.0  # log-odds a second, per unit of gain above the keep
_LONGEST_CREDIT = 0.3  # seconds that one frame can count for
_KEEP = 0.25  # The gain that a body must earn; a ghost collects nearly as much from fringes.
_CONFIRMED, _CERTAIN, _GONE = 1.5, 5.0, -0.5
_SHAPE_TIME = 0.1
_SHARED_ERROR = (
    0.035  # metres of error that last from frame to frame, so that no filter removes them
)
_HEIGHT_ERROR = 0.07


@dataclass(eq=False)
class Identity:
    """Someone, whether in view or remembered."""

    id: int
    born: float
    look: np.ndarray  #: Gathered over many seconds.
    seen: float = 0.0  #: When, and
    place: np.ndarray = field(default_factory=lambda: np.zeros(2))  #: where, last.


class Person:
    """A body's motion and shape, and the belief that it is real."""

    def __init__(self, body: np.ndarray, error: np.ndarray, identity: Identity) -> None:
        self.identity = identity
        self.born = identity.born
        self.state = np.array([body[0], body[1], 0.0, 0.0])
        self.covariance = np.eye(4) * _STARTING_SPEED**2
        self.covariance[:2, :2] = error
        self.base, self.top = float(body[BASE]), float(body[TOP])
        self.recent = np.zeros_like(identity.look)  #: The look of the last second or so.
        self.belief = 0.0
        self.confirmed = False
        self.hidden = False
        self.caution = 1.0  #: How many times the usual belief it takes to confirm this body.
        self._climb = 0.0

    @property
    def body(self) -> tuple[float, float, float, float]:
        """Where it is, as the fitting takes it."""
        return self.state[0], self.state[1], self.base, self.top

    @property
    def spread(self) -> float:
        """The standard deviation of its place."""
        return math.sqrt(max(self.covariance[0, 0], self.covariance[1, 1]))

    @property
    def certain(self) -> bool:
        """Whether there is no doubt left."""
        return self.belief >= _CERTAIN

    @property
    def gone(self) -> bool:
        """Whether it has failed for too long to explain anything."""
        return self.belief < _GONE

    def follow(self, body: np.ndarray, error: np.ndarray, elapsed: float) -> None:
        """Take in the fitted body."""
        motion.correct(self.state, self.covariance, body, error)
        share, before = 1 - math.exp(-elapsed / _SHAPE_TIME), self._z
        self.base += share * (body[BASE] - self.base)
        self.top += share * (body[TOP] - self.top)
        self._climb += share / 2 * ((self._z - before) / elapsed - self._climb)

    def judge(self, earned: float, elapsed: float) -> None:
        """Believe more or less in this body, by what it explained in this frame."""
        surplus = min(max(earned - _KEEP, -1.0), 1.5)
        self.belief += _BELIEF_RATE * min(elapsed, _LONGEST_CREDIT) * surplus
        self.belief = min(self.belief, _CERTAIN)
        self.confirmed |= self.belief >= min(_CONFIRMED * self.caution, _CERTAIN)
        self.hidden = earned < _KEEP

    def track(self, frame: int, time: float) -> Track:
        """What is reported."""
        state = TrackState.OCCLUDED if self.hidden else TrackState.CONFIRMED
        covariance = np.diag((_SHARED_ERROR**2, _SHARED_ERROR**2, _HEIGHT_ERROR**2))
        covariance[:2, :2] += self.covariance[:2, :2]
        x, y, vx, vy = self.state.tolist()
        return Track(
            frame,
            time,
            self.identity.id,
            np.array((x, y, self._z)),
            np.array((vx, vy, self._climb)),
            covariance,
            float(self.top),
            1 / (1 + math.exp(-self.belief)),
            state if self.confirmed else TrackState.TENTATIVE,
            time - self.identity.born,
        )

    @property
    def _z(self) -> float:
        return self.base + TORSO_CENTRE * (self.top - self.base)
