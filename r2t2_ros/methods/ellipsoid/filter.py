"""The extended Kalman filter: people move on the floor, and are measured in pictures."""

import numpy as np

from ...geometry import kalman
from ...jit import kernel
from ..shared.ellipse import disc_point, project_ellipsoid

_STARTING_ERROR, _STARTING_SPEED = 0.25, 1.0
_WANDER = 0.01  # m² a second that a position drifts, apart from its velocity
_PROBE = 0.01  # metres over which the projection is linearised


class Filter:
    """The state x, y, vx, vy as it was at the stamp of the last picture taken in."""

    def __init__(self, place: np.ndarray, time: float) -> None:
        self._state = kalman.start(np.array(place[:2], float), _STARTING_ERROR**2, _STARTING_SPEED)
        self.time = time

    @property
    def place(self) -> np.ndarray:
        """x and y at that stamp."""
        return self._state[0, :2]

    def at(self, time: float, agility: float) -> np.ndarray:
        """The Kalman state at any time, earlier ones too. `agility` is in m/s."""
        state, elapsed = self._state.copy(), time - self.time
        kalman.predict(state, elapsed, agility**2)
        state[1, 0] += _WANDER * abs(elapsed)
        state[2, 1] += _WANDER * abs(elapsed)
        return state

    def update(
        self,
        predicted: np.ndarray,
        time: float,
        slope: np.ndarray,
        shift: np.ndarray,
        noise: np.ndarray,
    ) -> None:
        """Take in that a picture shows the person `shift` away from the state `at` its time."""
        kalman.update_linear(predicted, slope, shift, noise)
        self._state, self.time = predicted, time


@kernel
def linearise(
    camera: np.ndarray, state: np.ndarray, height: float
) -> tuple[np.ndarray, np.ndarray]:
    """A state's ellipse, and how its centre moves with x and y, in units of its own two radii."""
    ellipse, slope = project_ellipsoid(camera, state[0], state[1], height), np.empty((2, 2))
    for axis in range(2):
        x, y = state[0] + _PROBE * (axis == 0), state[1] + _PROBE * (axis == 1)
        moved = project_ellipsoid(camera, x, y, height)
        side, up = disc_point(ellipse, moved[0], moved[1])
        slope[0, axis], slope[1, axis] = side / _PROBE, up / _PROBE
    return ellipse, slope
