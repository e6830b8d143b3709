"""How unlikely it is that tracklets belong to one object. Costs are negative log-likelihoods."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry import kalman
from ...geometry.kalman import Motion
from .covers import covering_flow
from .graph import TrackGraph
from .tracklets import joined

FRAME_COST = 1.0  #: Of an object's being there for one frame.
UNSEEN_COST = 10.0  #: Of its appearing or vanishing within a group.
_FITTED = 10  # measurements on each side of a meeting to which a line is fitted
_GROUP_ERROR = 0.7  # of the gate: how far a merged tracklet may be from each of its members

#: The cost, by appearance, of two tracklets being one object, given their rows. It may be negative.
AppearanceCost = Callable[[np.ndarray, np.ndarray], float]


class Partial(NamedTuple):
    """A path from a source, with its filter."""

    cost: float
    path: tuple[int, ...]
    state: np.ndarray


def likely_flow(graph: TrackGraph, prices: np.ndarray) -> np.ndarray:
    """The cheapest flow, with a price on each edge and on every frame that an object is there.

    An object can pass unseen from one group to another. So that this does not take a phantom all
    the way from a source, flow may also start and end anywhere, at a price.
    """
    frames = FRAME_COST * np.array([len(vertex.times) for vertex in graph.vertices])
    entries, exits = (
        UNSEEN_COST * np.array([bool(edges) for edges in side])
        for side in (graph.arriving, graph.leaving)
    )
    return covering_flow(graph.edges, prices + frames[graph.edges[:, 1]], entries + frames, exits)


class Costs:
    """Local costs from straight lines, and global ones from a Kalman filter, with appearance."""

    def __init__(
        self,
        graph: TrackGraph,
        motion: Motion,
        gate: float,
        appearance: AppearanceCost | None = None,
    ) -> None:
        self.graph = graph
        self.flow = likely_flow(graph, np.zeros(len(graph.edges)))
        self.merged = graph.counts(self.flow) > 1
        self.variances = motion.noise**2 + self.merged * (_GROUP_ERROR * gate) ** 2
        self._motion, self._appearance_cost = motion, appearance

    def pair(self, before: Sequence[int], after: int) -> float:
        """How far the end of a path and the start of a tracklet are from one straight line."""
        single = [vertex for vertex in before if not self.merged[vertex]] or before
        tail = self.graph.along(single[-_FITTED:]).part(-_FITTED, None)
        both = joined([tail, self.graph.vertices[after].part(None, _FITTED)])
        times, points = both.times - both.times.mean(), both.points - both.points.mean(axis=0)
        residuals = points - np.outer(times, times @ points / (times @ times))
        return residuals.std() / self._motion.noise + self._appearance(before, after)

    def begin(self, source: int) -> Partial:
        """The path of one tracklet."""
        tracklet, motion = self.graph.vertices[source], self._motion
        state = kalman.start(tracklet.points[0], self.variances[source], motion.speed)
        return Partial(self._follow(state, tracklet.times[0], source), (source,), state)

    def extend(self, partial: Partial, vertex: int) -> Partial:
        """A path one tracklet longer."""
        state, since = partial.state.copy(), self.graph.vertices[partial.path[-1]].times[-1]
        cost = self._follow(state, since, vertex) + self._appearance(partial.path, vertex)
        return Partial(partial.cost + cost, (*partial.path, vertex), state)

    def whole(self, path: Sequence[int]) -> float:
        """The cost of a path."""
        partial = self.begin(path[0])
        for vertex in path[1:]:
            partial = self.extend(partial, vertex)
        return partial.cost

    def _follow(self, state: np.ndarray, since: float, vertex: int) -> float:
        tracklet, variance = self.graph.vertices[vertex], self.variances[vertex]
        process_noise = self._motion.process_noise
        return kalman.follow(state, since, tracklet.times, tracklet.points, variance, process_noise)

    def _appearance(self, before: Sequence[int], after: int) -> float:
        if self._appearance_cost is None or self.merged[after]:
            return 0.0
        single = [vertex for vertex in before if not self.merged[vertex]][-3:]
        if not single:
            return 0.0
        return self._appearance_cost(self.graph.along(single).rows, self.graph.vertices[after].rows)
