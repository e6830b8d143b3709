"""Step 1, predict: where each person is expected now."""

from ..geometry import kalman
from ..settings.tracking import TrackingSettings
from .person import Person

_DAMPING = 3.0  # seconds in which a velocity is forgotten
_BRISK = 1.3  # m/s, above which the process noise grows, because runners turn harder


def predict(person: Person, elapsed: float, s: TrackingSettings) -> None:
    """Move a person's Kalman state ahead."""
    noise = s.process_noise * max(person.speed / _BRISK, 1.0) ** 1.5
    kalman.predict_damped(person.state, elapsed, noise * noise, _DAMPING)
