"""One followed body, and the identity that it is believed to have."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..data import Track, TrackState
from ..geometry.body import BASE, TOP, TORSO_CENTRE
from . import motion

KEEP = 0.25  #: The gain that a body must earn; a ghost can collect nearly as much from scraps.

# Belief is the log-odds that the body is a person.
_BELIEF_RATE = 10.0  # a second, per unit of gain above the keep
_LONGEST_CREDIT = 0.3  # seconds that one frame can count for
_CONFIRMED, _CERTAIN, _GONE = 1.5, 5.0, -0.5
_REPORTED = 2.5  # A hidden person below this is kept, but as tentative again.
_CLEAR_VIEW, _PINNING_VIEWS = 0.35, 3  # So many views with such a gain leave no doubt of the place.
_GLIMPSE = 0.05  # A faint person earns this in most views; empty floor earns less than nothing.
_STANDING, _PROOF_TIME = 1.4, 0.5  # A body that was so long (m) for so long (s) is no furniture.
_PLAIN_VIEW = 0.6  # the gain in one view that this takes
_SEATED = 1.15  # One that never was, and is shorter than this, must keep moving,
_UNPROVEN = 0.1  # or else is credited with no more gain than this.

_STARTING_SPEED = 1.0  # m/s: the spread of a newcomer's unknown velocity
_WALKING, _BRISK = 0.3, 1.3  # m/s
_AGILITY = 0.7  # m/s by which a walker's velocity changes in a second; runners turn harder
_ERROR_TIME = 0.15  # seconds for which a fit's error lasts, so that closer frames tell less
_SHAPE_TIME = 0.08
_SCATTER_TIME = 1.0  # seconds over which the fits' scatter is compared with the expected one
_DISPLACED = np.eye(4) * 0.5
_LASTING_ERROR = np.diag(np.square([0.04, 0.04, 0.06]))  # metres that no filter removes


@dataclass(eq=False)
class Identity:
    """Someone, whether in view or remembered."""

    id: int
    born: float
    look: np.ndarray  #: Gathered over many seconds.
    seen: float = 0.0  #: When they were last seen,
    place: np.ndarray = field(default_factory=lambda: np.zeros(2))  #: and where.
    upright: float = 0.0  #: Seconds for which they were clearly seen standing.


class Person:
    """A body's motion and shape, and the belief that it is real."""

    def __init__(
        self, body: np.ndarray, error: np.ndarray, identity: Identity, caution: float
    ) -> None:
        """It takes `caution` times the usual belief to confirm this body."""
        self.identity = identity
        self.born = identity.born
        self.state = np.array([body[0], body[1], 0.0, 0.0])
        self.covariance = np.eye(4) * _STARTING_SPEED**2
        self.covariance[:2, :2] = error
        self.recent = np.zeros_like(identity.look)  #: The look of the last second or so.
        self.confirmed = False
        self.hidden = False
        self.pinned = False  #: Whether enough cameras see it clearly to rule out a wrong pairing.
        self._base, self._top = float(body[BASE]), float(body[TOP])
        self._climb = self._belief = 0.0
        self._scatter = 1.0
        self._needed = min(_CONFIRMED * caution, _CERTAIN)

    @property
    def body(self) -> tuple[float, float, float, float]:
        """Where it is, as the fitting takes it."""
        return self.state[0], self.state[1], self._base, self._top

    @property
    def spread(self) -> float:
        """The standard deviation of its place."""
        return math.sqrt(max(self.covariance[0, 0], self.covariance[1, 1]))

    @property
    def surely_walking(self) -> bool:
        """Whether it is certainly a person, and on the move."""
        return self._belief >= _CERTAIN and self._speed > _WALKING

    @property
    def gone(self) -> bool:
        """Whether it has failed for too long to explain anything."""
        return self._belief < _GONE

    def predict(self, elapsed: float) -> None:
        """Move ahead in time."""
        agility = _AGILITY * max(self._speed / _BRISK, 1.0) ** 1.5
        motion.predict(self.state, self.covariance, elapsed, agility)

    def displace(self) -> None:
        """Admit that it has been in the wrong place."""
        self.covariance += _DISPLACED

    def follow(self, body: np.ndarray, error: np.ndarray, elapsed: float) -> None:
        """Take in the fitted body."""
        self._note_scatter(body, error, elapsed)
        motion.correct(self.state, self.covariance, body, error * max(_ERROR_TIME / elapsed, 1.0))
        share, before = 1 - math.exp(-elapsed / _SHAPE_TIME), self._z
        self._base += share * (float(body[BASE]) - self._base)
        self._top += share * (float(body[TOP]) - self._top)
        self._climb += share / 2 * ((self._z - before) / elapsed - self._climb)

    def judge(self, earned: list[float], elapsed: float) -> None:
        """Believe more or less in this body, by what it explained in each view."""
        total, credit = sum(earned), min(elapsed, _LONGEST_CREDIT)
        clear, length = sum(gain > _CLEAR_VIEW for gain in earned), self._top - self._base
        # One bad mask must not carve away someone whom two others see.
        if self.confirmed and clear >= 2:
            total -= min(*earned, 0.0)
        self.hidden, self.pinned = total < KEEP, clear >= _PINNING_VIEWS
        # Furniture is short, and a flaw of the background shows in one view. Neither walks.
        upright = length > _STANDING and max(earned, default=0) > _PLAIN_VIEW
        walking = self._speed > _WALKING
        if upright and (clear >= 2 or walking):
            self.identity.upright += credit
        if self.identity.upright < _PROOF_TIME:
            witnessed = clear >= 2 or sum(gain > _GLIMPSE for gain in earned) >= _PINNING_VIEWS
            plausible = (length > _SEATED or walking) if witnessed else (upright and walking)
            total = total if plausible else min(total, _UNPROVEN)
        self._belief += _BELIEF_RATE * credit * min(max(total - KEEP, -1.0), 1.5)
        self._belief = min(self._belief, _CERTAIN)
        self.confirmed |= self._belief >= self._needed

    def track(self, frame: int, time: float) -> Track:
        """What is reported."""
        state = TrackState.OCCLUDED if self.hidden else TrackState.CONFIRMED
        if not self.confirmed or (self.hidden and self._belief < _REPORTED):
            state = TrackState.TENTATIVE
        covariance = _LASTING_ERROR.copy()
        covariance[:2, :2] += self.covariance[:2, :2] * self._trust
        x, y, vx, vy = self.state.tolist()
        position, velocity = np.array((x, y, self._z)), np.array((vx, vy, self._climb))
        confidence, age = 1 / (1 + math.exp(-self._belief)), time - self.identity.born
        return Track(
            frame,
            time,
            self.identity.id,
            position,
            velocity,
            covariance,
            self._top,
            confidence,
            state,
            age,
        )

    def _note_scatter(self, body: np.ndarray, error: np.ndarray, elapsed: float) -> None:
        missed = (body[0] - self.state[0]) ** 2 + (body[1] - self.state[1]) ** 2
        expected = self.covariance[0, 0] + self.covariance[1, 1] + error[0, 0] + error[1, 1]
        share = 1 - math.exp(-elapsed / _SCATTER_TIME)
        self._scatter += share * (missed / expected - self._scatter)

    @property
    def _trust(self) -> float:
        """The factor on the filter's covariance: clean masks scatter less than it assumes.

        Only the root of the ratio is taken, as an error that lasts does not show in the scatter.
        """
        return 1.0 if self.hidden else math.sqrt(self._scatter)

    @property
    def _speed(self) -> float:
        return math.hypot(self.state[2], self.state[3])

    @property
    def _z(self) -> float:
        return self._base + TORSO_CENTRE * (self._top - self._base)
