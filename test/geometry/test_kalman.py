"""The filter against the textbook's matrices."""

import numpy as np
import pytest

from r2t2_ros.geometry import kalman


@pytest.mark.parametrize("elapsed", [0.3, -0.3])
def test_prediction(elapsed):
    state = kalman.start(np.array([1.0, 2, 3]), 0.2, 1.5)
    state[0, 3:] = 0.5, 0, -1
    move = np.kron([[1, elapsed], [0, 1]], np.eye(3))
    noise = np.kron([[elapsed**2 / 3, elapsed / 2], [elapsed / 2, 1]], np.eye(3)) * abs(elapsed)
    expected = np.vstack([move @ state[0], move @ state[1:] @ move.T + 0.7 * noise])
    kalman.predict(state, elapsed, 0.7)
    np.testing.assert_allclose(state, expected)


def test_a_measurement_with_correlated_errors():
    state, error = kalman.start(np.array([1.0, 2]), 0.2, 1.0), np.array([[0.1, 0.05], [0.05, 0.2]])
    kalman.predict_damped(state, 0.3, 1.0, 3.0)
    mean, covariance, place = state[0].copy(), state[1:].copy(), np.array([1.5, 2.5])
    spread, innovation = covariance[:2, :2] + error, place - mean[:2]
    gain = covariance[:, :2] @ np.linalg.inv(spread)
    cost = kalman.update_on_floor(state, place, error)
    np.testing.assert_allclose(state[0], mean + gain @ innovation)
    np.testing.assert_allclose(state[1:], covariance - gain @ covariance[:2], atol=1e-12)
    squared = innovation @ np.linalg.solve(spread, innovation)
    assert 2 * cost == pytest.approx(squared + np.log(np.linalg.det(spread) / np.linalg.det(error)))
