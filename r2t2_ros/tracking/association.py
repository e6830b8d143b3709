"""Which fitted body is which known person, by motion and looks, for everyone at once."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from .appearance import STRANGER, differences
from .explanation import Explanation
from .motion import surprises
from .person import KEEP, Person

# Costs are log-likelihoods.
_MISSED = 3.0
_UNCONFIRMED = 1.0  # A confirmed person has the first claim to a body.
_LOOK_WEIGHT = 25.0
_NEVER = 1e3
_HALF_TRUST = 0.5  # whole views of a person, at which looks count half


def associate(people: list[Person], found: Explanation, looks: np.ndarray | None) -> list[int]:
    """For each person the index of their body, or -1.

    A body that explains too little says nothing about who it is, and stays with its person.
    """
    if not people or not len(found.bodies):
        return [-1] * len(people)
    states = np.array([person.state for person in people])
    covariances = np.array([person.covariance for person in people])
    costs = surprises(states, covariances, found.bodies, found.errors)
    costs += np.array([[0.0 if person.confirmed else _UNCONFIRMED] for person in people])
    weak = found.earned.sum(axis=1) < KEEP
    costs[:, weak] = _NEVER
    plausible = costs < _MISSED + _LOOK_WEIGHT * STRANGER / 2
    if looks is not None:
        models = np.array([person.identity.look for person in people])
        unlike, support = differences(looks, models, plausible.T)
        costs += (_LOOK_WEIGHT * (unlike - STRANGER) * support / (support + _HALF_TRUST)).T
    misses = np.where(np.eye(len(people), dtype=bool), _MISSED, _NEVER)
    _, chosen = linear_sum_assignment(np.hstack([costs, misses]))
    return [
        body if body < len(weak) else own if own >= 0 and weak[own] else -1
        for body, own in zip(chosen.tolist(), found.fitted.tolist(), strict=True)
    ]
