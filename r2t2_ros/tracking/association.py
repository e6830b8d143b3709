"""Step 4, associate: which body is which known person, by motion and appearance."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry.body import TOP
from ..jit import kernel
from ..settings.tracking import TrackingSettings
from .appearance import distances
from .measurement import Measurement
from .person import CERTAIN, Person
from .scores import MIN_SCORE

# Costs are negative log-likelihoods.
_MISSED, _MISSED_SIGHTING = 4.0, 5.5
_UNCONFIRMED = 1.0  # A confirmed person has the first claim to a body.
_DOUBT = 0.6  # per unit of log-odds that a hidden person has lost: they may well have left
_APPEARANCE_WEIGHT = 33.0
_NEUTRAL = 0.28  # the distance of appearance that speaks neither for nor against a match
_HEIGHT_WEIGHT, _HEIGHT_ERROR, _STOOPED = 0.5, 0.07, 2.5  # The error is in metres; then the cap.
_NEVER, _GATE = 1e3, 20.0**2  # No appearance makes up for so many standard deviations.
_HALF_TRUST = 0.5  # whole views of a person, at which appearance counts half


def associate(
    people: list[Person],
    found: list[Measurement],
    fitted: list[int],
    s: TrackingSettings,
    moved: np.ndarray | None = None,
) -> list[int]:
    """For each person the index of their measurement, or −1, by the Hungarian method.

    A body that explains too little says nothing about who it is, and stays with the person from
    whom it was `fitted`. Sightings in boxes come with how far each person has `moved` since.
    """
    if not people or not found:
        return [-1] * len(people)
    bodies, covariances = np.array([f.body for f in found]), np.array([f.covariance for f in found])
    states = np.array([person.state for person in people])
    states[:, 0, :2] -= 0 if moved is None else moved
    costs = _motion_costs(states, bodies, covariances)
    if moved is not None:  # Boxes tell heights well, and often there are no colours.
        taller = bodies[:, TOP] - [[person.size] for person in people]
        costs += _HEIGHT_WEIGHT * (np.minimum((taller / _HEIGHT_ERROR) ** 2 / 2, _STOOPED) - 0.7)
        costs += [[_DOUBT * (CERTAIN - person.log_odds) * person.hidden] for person in people]
    costs += np.array([[0.0 if person.confirmed else _UNCONFIRMED] for person in people])
    weak = np.array([one.score < MIN_SCORE for one in found])
    costs[:, weak] = _NEVER
    if s.colour and (descriptors := np.array([one.descriptor for one in found])).any():
        gate = costs < _MISSED + _APPEARANCE_WEIGHT * _NEUTRAL / 2
        models = np.array([person.identity.descriptor for person in people])
        distance, support = distances(descriptors, models, gate.T)
        costs += (_APPEARANCE_WEIGHT * (distance - _NEUTRAL) * support / (support + _HALF_TRUST)).T
    misses = np.where(
        np.eye(len(people), dtype=bool), _MISSED if moved is None else _MISSED_SIGHTING, _NEVER
    )
    _, chosen = linear_sum_assignment(np.hstack([costs, misses]))
    return [
        body if body < len(weak) else own if own >= 0 and weak[own] else -1
        for body, own in zip(chosen.tolist(), fitted, strict=True)
    ]


@kernel
def _motion_costs(states: np.ndarray, places: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    """The negative log-likelihood of each innovation, under Student's t with 8 degrees."""
    costs = np.full((len(states), len(places)), _NEVER)
    for i in range(len(states)):
        for j in range(len(places)):
            xx, yy = states[i, 1, 0] + covariances[j, 0, 0], states[i, 2, 1] + covariances[j, 1, 1]
            xy = states[i, 1, 1] + covariances[j, 0, 1]
            dx, dy = places[j, 0] - states[i, 0, 0], places[j, 1] - states[i, 0, 1]
            determinant = xx * yy - xy * xy
            squared = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / determinant
            if squared < _GATE:
                costs[i, j] = 5 * math.log1p(squared / 8) + 0.5 * math.log(determinant)
    return costs
