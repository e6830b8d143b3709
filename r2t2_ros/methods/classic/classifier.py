"""Telling the members of a conflict pool apart (equations 4.26 to 4.29)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import expit
from sklearn import config_context
from sklearn.linear_model import LogisticRegression

from .appearance import BINS, FeatureBag, Features

_PENALTY = 30.0  # C of equation 4.29, for histograms of unit length


class PoolClassifier:
    """One-against-all logistic regression for each member and camera, trained when first asked."""

    def __init__(self, bags: Sequence[FeatureBag]) -> None:
        self._bags = bags
        self._models: dict[int, np.ndarray] = {}

    def probabilities(self, features: Features) -> np.ndarray:
        """For each member, the probability of being this torso: the mean over the cameras."""
        sums, votes = np.zeros((2, len(self._bags)))
        for camera, histogram in features.items():
            if camera not in self._models:
                with config_context(assume_finite=True, skip_parameter_validation=True):
                    self._models[camera] = self._train(camera)
            vote = expit(self._models[camera] @ np.append(_unit(histogram), 1))
            sums += np.nan_to_num(vote)
            votes += np.isfinite(vote)
        return sums / np.maximum(votes, 1)

    def _train(self, camera: int) -> np.ndarray:
        """Each member's weights and bias; NaN where this camera has nothing to compare."""
        samples = [bag.samples.get(camera, ()) for bag in self._bags]
        owners = np.repeat(np.arange(len(samples)), [len(own) for own in samples])
        known = np.unique(owners)
        models = np.full((len(samples), 2 * BINS + 1), np.nan)
        if len(known) < 2:
            return models
        histograms = _unit(np.array([histogram for own in samples for histogram in own]))
        for member in known:
            if len(known) == 2 and member == known[1]:  # The same problem with its labels swapped.
                models[member] = -models[known[0]]
                continue
            own = owners == member
            # Both sides weigh the same, or a newcomer with few samples could never win.
            weights = 0.5 / np.where(own, own.mean(), 1 - own.mean())
            model = LogisticRegression(C=_PENALTY, solver="liblinear", random_state=0)
            model.fit(histograms, own, weights)
            models[member] = np.append(model.coef_, model.intercept_)
        return models


def _unit(histograms: np.ndarray) -> np.ndarray:
    return histograms / np.linalg.norm(histograms, axis=-1, keepdims=True)
