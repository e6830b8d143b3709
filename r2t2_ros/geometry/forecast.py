"""Where a walker will be in the next seconds."""

import numpy as np

HORIZONS = np.arange(1, 9) / 4  #: Seconds ahead.
_DAMPING = 6.0  # seconds in which a velocity is forgotten
_VELOCITY_ERROR = 0.28  # m/s along each axis
_PROCESS_NOISE = 0.4  # m/s of change in a second


def forecast(
    position: np.ndarray, velocity: np.ndarray, covariance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The positions (n, 3) and their covariances (n, 3, 3) at the HORIZONS.

    The model is a decaying velocity on the floor, with white-noise acceleration.
    """
    reach = _DAMPING * (1 - np.exp(-HORIZONS / _DAMPING))
    variances = (_VELOCITY_ERROR * HORIZONS) ** 2 + _PROCESS_NOISE**2 * HORIZONS**3 / 3
    floor = np.array([1.0, 1.0, 0.0])
    return (
        position + reach[:, None] * velocity * floor,
        covariance + variances[:, None, None] * np.diag(floor),
    )
