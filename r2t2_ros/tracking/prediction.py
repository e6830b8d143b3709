"""Step 1, predict: where each person is expected now."""

from ..geometry import kalman
from ..settings.tracking import TrackingSettings
from .person import Person

_DAMPING = 3.0  # seconds in which a velocity is forgotten
_BRISK = 1.3  # m/s
#: The noise also grows with the innovations: from the ratio that clean masks of a
#: walker give, and up to so many times.
_CALM, _LARGEST_FACTOR = 0.2, 4.0


def noise_factor(speed: float) -> float:
    """The process noise at a speed, over a walker's. Runners turn harder."""
    return max(speed / _BRISK, 1.0) ** 1.5


def predict(person: Person, elapsed: float, s: TrackingSettings) -> None:
    """Move a person's Kalman state ahead."""
    noise = s.process_noise * noise_factor(person.speed)
    noise *= min(max(person.innovation_ratio / _CALM, 1.0), _LARGEST_FACTOR)
    kalman.predict_damped(person.state, elapsed, noise * noise, _DAMPING)
