"""Step 2, fit: move the predicted bodies to where they best explain the masks."""

import math
from typing import NamedTuple

import numpy as np

from ..data import Observations
from ..geometry.body import NUMBERS
from ..settings.tracking import TrackingSettings
from .colour_likelihood import NO_COLOURS, colours_of
from .evidence import Evidence
from .local_search import ascend
from .person import Person
from .schedule import SEARCH_PERIOD, Every
from .scores import set_covered

_SLACK, _WIDEST = 0.4, 0.9  # metres added to a prediction's spread, so the masks can overrule it
_SIGHTED_SLACK = 0.2  # the same, for someone whom boxes have just placed
_SIGMAS = 2.6  # standard deviations that are searched
_FAR = 0.3  # metres of search, beyond which bodies must also make way for each other
_STRETCH = 0.25  # metres by which a body's ends may move at once


class Fit(NamedTuple):
    """Bodies that together explain a frame set. They are exactly those in `evidence.coverage`."""

    evidence: Evidence
    bodies: np.ndarray
    fitted: np.ndarray  #: For each known person the index of their body, or −1 if it was replaced.


class Fitter:
    """Searches close to each prediction, and now and then widely for ambiguous people."""

    def __init__(self, use_colour: bool = True) -> None:
        self._use_colour, self._searches = use_colour, Every(SEARCH_PERIOD)

    def __call__(
        self,
        people: list[Person],
        evidence: Evidence,
        observations: Observations,
        s: TrackingSettings,
    ) -> Fit:
        """One body for each person."""
        expected = np.array([person.body for person in people]).reshape(-1, NUMBERS)
        ambiguous = np.array([person.ambiguous for person in people], bool)
        colours = NO_COLOURS
        if self._use_colour and s.colour and ambiguous.any() and len(people) > 1:
            descriptors = np.array([person.identity.descriptor for person in people])
            colours = colours_of(evidence, observations, expected, descriptors, ambiguous)

        searching, heights = self._searches.due(observations.time), (s.min_height, s.max_height)
        predicted = np.array([math.sqrt(max(p.state[1, 0], p.state[2, 1])) for p in people])
        spreads = np.minimum(predicted + _SLACK, _WIDEST)
        sighted = np.array([person.detected == observations.time for person in people], bool)
        spreads[sighted] = predicted[sighted] + _SIGHTED_SLACK
        reaches = _SIGMAS * np.where(ambiguous & searching, spreads, np.minimum(predicted, _WIDEST))
        bodies = expected.copy()
        for body in bodies:
            set_covered(evidence, body, True)
        if (far := _SIGMAS * predicted > _FAR).any():
            only_far = np.where(far, reaches, -1.0)
            ascend(evidence, colours, bodies, expected, spreads, only_far, 0.0, heights)
        ascend(evidence, colours, bodies, expected, spreads, reaches, _STRETCH * searching, heights)
        return Fit(evidence, bodies, np.arange(len(people)))
