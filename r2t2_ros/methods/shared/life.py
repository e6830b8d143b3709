"""The life of a track: tentative, confirmed, occluded, ended."""

import math
from dataclasses import dataclass, field
from enum import Enum
from itertools import count

import numpy as np

from ...data import Track, TrackState
from ...geometry.body import TORSO_CENTRE

_PROBATION = 0.25  # seconds for which a newcomer must be seen
_GRACE = 0.5  # seconds for which someone may be missing from where they should show
_RECOVERY = 0.5  # seconds of being seen that wipe out all doubt
_LONGEST_STEP = 0.24  # seconds that one frame can count for, so that no single frame decides
_RETURN_TIME, _RETURN_DISTANCE = 3.0, 1.0  # seconds and metres in which a lost id is taken up
_SHARED_ERROR = 0.05  # metres of error that last from frame to frame
_HEIGHT_ERROR = 0.1


class Verdict(Enum):
    """What one frame says of a track."""

    SEEN = "seen"
    HIDDEN = "hidden"  #: The pictures can neither show it nor rule it out.
    MISSING = "missing"


@dataclass(eq=False)
class Life:
    """One track's id, and how far it is believed."""

    id: int
    born: float
    confirmed: bool = False
    verdict: Verdict = Verdict.SEEN
    credit: float = 0.0  #: Seconds for which a newcomer was seen, less those in which it was not.
    doubt: float = 0.0  #: The track ends at 1.
    seen: float = 0.0  #: When, and
    state: np.ndarray = field(default_factory=lambda: np.zeros(4))  #: x, y, vx, vy then.

    @property
    def ended(self) -> bool:
        """Whether the track is over."""
        return self.doubt >= 1 or self.credit < 0

    def track(
        self, frame: int, time: float, state: np.ndarray, spread: np.ndarray, height: float
    ) -> Track:
        """The report, given x, y, vx, vy and the covariance of x and y."""
        shown = TrackState.CONFIRMED if self.verdict is Verdict.SEEN else TrackState.OCCLUDED
        covariance = np.diag((_SHARED_ERROR**2, _SHARED_ERROR**2, _HEIGHT_ERROR**2))
        covariance[:2, :2] += spread
        return Track(
            frame=frame,
            time=time,
            id=self.id,
            position=np.array((state[0], state[1], TORSO_CENTRE * height)),
            velocity=np.array((state[2], state[3], 0.0)),
            covariance=covariance,
            height=float(height),
            confidence=max(1 - self.doubt, 0.0) * min(0.25 + max(self.credit, 0.0), 1.0),
            state=shown if self.confirmed else TrackState.TENTATIVE,
            age=max(time - self.born, 0.0),
        )


class Roster:
    """Starts, confirms and ends lives. One that starts where another was just lost resumes it."""

    def __init__(self) -> None:
        self._ids = count(1)
        self._lost: list[Life] = []

    def start(self, time: float) -> Life:
        """A tentative life."""
        return Life(next(self._ids), time, seen=time)

    def judge(
        self,
        life: Life,
        verdict: Verdict,
        state: np.ndarray,
        time: float,
        elapsed: float,
        patience: float,
    ) -> None:
        """Take in a frame's verdict. `patience` is the seconds for which a track may be hidden."""
        step = min(elapsed, _LONGEST_STEP)
        life.verdict = verdict
        if verdict is Verdict.SEEN:
            life.seen, life.state = time, state.copy()
            life.credit += step
            life.doubt = max(life.doubt - step / _RECOVERY, 0.0)
            if not life.confirmed and life.credit >= _PROBATION:
                life.confirmed = True
                self._resume(life)
        elif not life.confirmed:
            life.credit -= 2 * step
        else:
            allowed = patience if verdict is Verdict.HIDDEN else min(_GRACE, patience)
            life.doubt += elapsed / max(allowed, 1e-6)
            if life.ended:
                self._lost.append(life)

    def _resume(self, life: Life) -> None:
        self._lost = [old for old in self._lost if life.born - old.seen < _RETURN_TIME]

        def distance(old: Life) -> float:
            away = life.seen - old.seen
            reached = old.state[:2] + old.state[2:] * min(away, 1.0)
            return math.dist(reached, life.state[:2]) / (_RETURN_DISTANCE + away / 2)

        old = min(self._lost, key=distance, default=None)
        if old is not None and distance(old) < 1:
            self._lost.remove(old)
            life.id, life.born = old.id, old.born
