"""Whether a camera still shows its view: not black, not covered, and not moved."""

import math
from collections.abc import Callable

import numpy as np

from ..geometry.camera import Camera
from ..scene.health import CameraState
from .alignment import degrees, edge_correlation, find_turn
from .landmarks import Landmarks, is_grey
from .thumbnail import Change, is_dark

SMALLEST_TURN = 0.5  #: Degrees from which a camera counts as moved.
_PERIOD = 0.29  # seconds between two searches for the landmarks,
_JUMP, _LEAST_JUMP = 1.4, 2.0  # unless the picture changes by these times and grey levels more
_DOUBTFUL, _LOST = 0.65, 0.15  # of the usual landmarks, and of all: fewer must have a cause
_IN_PLACE, _SAME_VIEW = 0.33, 0.18  # edge correlations that rule out a turn, and another view
_HIDDEN, _ALL_HIDDEN = 0.42, 0.7  # shares of the texture that a cover takes away
_NEAR_LENS = 1.0  # seconds for which someone may hide a part of the view
_NO_TURN, _STEADY = 0.1, 0.25  # degrees
_RETRY, _SLOWEST_RETRY = 0.5, 4.0  # seconds between two examinations of a view that is wrong
_RENEWAL, _SLOWEST_RENEWAL = 2.0, 30.0  # and between two tries at better landmarks
_FOLLOW = 0.2  # the weight of the newest value in what is usual
_BETTER = 0.15  # the share of landmarks that those must add


class ViewWatch:
    """Looks for the landmarks of a background, and for the cause when they are gone."""

    def __init__(self, background: Callable[[], np.ndarray | None]) -> None:
        self.state = CameraState.OK
        #: Set once a turned camera has come to rest: its rotation since the landmarks were taken,
        self.turn: np.ndarray | None = None
        self.drift = np.eye(3)  #: and the one before that, which was too small to matter.
        self.seen = False  #: Whether any picture has shown the view of the landmarks.
        self.foreign = False  #: Whether the first picture showed another view than those.
        self.hidden_since = math.inf  #: When much of the view was first covered, if it is.
        self._background = background
        self._landmarks: Landmarks | None = None
        self._usual, self._usual_change = 1.0, 0.0
        self._moving: np.ndarray | None = None
        self._searched = self._examined = self._taken = self._renewal = -math.inf
        self._since = math.inf

    def step(self, picture: np.ndarray, change: Change, time: float, lens: Camera) -> CameraState:
        """OK, BLACK, COVERED or MOVED."""
        jumped = change.mean >= _JUMP * self._usual_change + _LEAST_JUMP
        usual = self._usual_change
        self._usual_change += _FOLLOW * (min(change.mean, 2 * usual + 1) - usual)
        if jumped or not 0 <= time - self._searched < _PERIOD:
            self._searched = time
            state = self._classify(picture, change.dark, time, lens)
            if state is not self.state:
                self.state, self._since = state, time
        return self.state

    def _classify(self, picture: np.ndarray, dark: bool, time: float, lens: Camera) -> CameraState:
        if self._landmarks is None:
            background = self._background()
            if background is None and dark:
                return CameraState.BLACK
            self._take(picture if background is None else background, time)
        landmarks = self._landmarks
        assert landmarks is not None
        if dark and not is_dark(landmarks.picture):
            return CameraState.BLACK
        enough, found = max(_DOUBTFUL * self._usual, _LOST), 0.0
        if landmarks.usable:
            calm = self.seen and self.state is CameraState.OK and time < self._renewal
            if not calm or (found := landmarks.found(picture, thorough=False)) < enough:
                found = landmarks.found(picture)
        if found >= enough and self._moving is None:
            self._usual += _FOLLOW * max(found - self._usual, 0)
            self.hidden_since, self.seen = math.inf, True
            return self._renew(picture, found, time, lens)
        if not landmarks.usable:
            return self._renew(picture, found, time, lens)
        wait = min(max((time - self._since) / 5, _RETRY), _SLOWEST_RETRY)
        wrong = self.state in (CameraState.MOVED, CameraState.COVERED)
        if wrong and 0 <= time - self._examined < wait:
            return self.state
        self._examined = time
        return self._examine(landmarks, picture, found, time, lens)

    def _examine(
        self, landmarks: Landmarks, picture: np.ndarray, found: float, time: float, lens: Camera
    ) -> CameraState:
        """The cause of missing landmarks, which may be people or another light."""
        hidden, edges = landmarks.hidden(picture), edge_correlation(landmarks.picture, picture)
        turn = None
        if (edges < _IN_PLACE or self._moving is not None) and hidden < _ALL_HIDDEN:
            turn = find_turn(landmarks.picture, picture, lens)
        if turn is not None and self._is_turned(turn):
            return CameraState.MOVED
        in_place, self._moving = turn is not None or edges >= _SAME_VIEW, None
        if hidden >= (_HIDDEN if in_place and self.seen else _ALL_HIDDEN):
            self.hidden_since = min(self.hidden_since, time)
            passing = hidden < _ALL_HIDDEN and time - self.hidden_since < _NEAR_LENS
            return CameraState.OK if passing else CameraState.COVERED
        # In infrared even the edges can be others.
        in_place |= is_grey(picture) != landmarks.grey
        if self.seen and not in_place:
            return CameraState.MOVED
        self.hidden_since, self._usual, self.seen = math.inf, found, True
        self.foreign = not in_place
        if found < _LOST or edges < _SAME_VIEW:
            self._take(picture, time, turn)
        return CameraState.OK

    def _is_turned(self, turn: np.ndarray) -> bool:
        if degrees(turn @ self.drift) < SMALLEST_TURN:
            return False
        if self._moving is not None and degrees(turn @ self._moving.T) < _STEADY:
            self.turn = turn
        self._moving = turn
        return True

    def _renew(self, picture: np.ndarray, found: float, time: float, lens: Camera) -> CameraState:
        """Now and then take new landmarks, as the old ones may have been people or furniture."""
        if self._taken <= time < self._renewal:
            return CameraState.OK
        self._renewal = time + min(max(time - self._taken, _RENEWAL), _SLOWEST_RENEWAL)
        if found > 1 - _BETTER or self._landmarks is None:
            return CameraState.OK
        background = self._background()
        background = picture if background is None else background
        if self._landmarks.usable and self._landmarks.found(background) > 1 - _BETTER:
            return CameraState.OK  # People hide the missing ones.
        new = Landmarks(background)
        if new.usable and new.found(picture) > found + _BETTER:
            turn = find_turn(self._landmarks.picture, background, lens, slight=True)
            if turn is not None and self._is_turned(turn):
                return CameraState.MOVED
            self._take(background, time, turn)
        return CameraState.OK

    def _take(self, picture: np.ndarray, time: float, turn: np.ndarray | None = None) -> None:
        self._landmarks, self._usual = Landmarks(picture), 1 - _BETTER
        self._taken, self._renewal = time, time + _RENEWAL
        if turn is not None and degrees(turn) >= _NO_TURN:
            self.drift = turn @ self.drift
