"""The track graph: tracklets, joined where they merge and split."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...geometry import kalman
from ...geometry.kalman import Motion
from .covers import covering_flow
from .tracklets import Tracklet, frames_of, joined

_FITTED = 10  # measurements at a tracklet's end from which its motion is judged

#: Whether objects may appear or vanish at a point.
Entrance = Callable[[np.ndarray], bool]


@dataclass(frozen=True, eq=False)
class TrackGraph:
    """Vertices are in order of their first time, so edges (n, 2) lead to higher numbers."""

    vertices: list[Tracklet]
    edges: np.ndarray

    @cached_property
    def arriving(self) -> list[list[int]]:
        """The edges into each vertex."""
        return self._edges_at(1)

    @cached_property
    def leaving(self) -> list[list[int]]:
        """The edges out of each vertex."""
        return self._edges_at(0)

    @cached_property
    def minimum_flow(self) -> np.ndarray:
        """Objects on each edge, if there are as few as can explain the graph."""
        entries, exits = (
            np.array([np.inf if edges else 1.0 for edges in side])
            for side in (self.arriving, self.leaving)
        )
        return covering_flow(self.edges, np.zeros(len(self.edges)), entries, exits)

    def counts(self, flow: np.ndarray) -> np.ndarray:
        """Objects in each tracklet under a flow."""
        sides = [np.bincount(ends, flow, len(self.vertices)) for ends in self.edges.T]
        return np.maximum(np.maximum(*sides), 1).astype(int)

    def along(self, path: Sequence[int]) -> Tracklet:
        """The measurements on a path of vertices."""
        return joined([self.vertices[vertex] for vertex in path])

    def _edges_at(self, end: int) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in self.vertices]
        for edge, vertex in enumerate(self.edges[:, end]):
            found[vertex].append(edge)
        return found


class _Event(NamedTuple):
    """A track ends into another's measurement (a merge), or starts out of one (a split)."""

    track: int
    host: int
    place: int  #: The index of that measurement in the host.
    time: float


def build_graph(
    tracks: Sequence[Tracklet],
    motion: Motion,
    gate: float,
    longest_merge: float = np.inf,
    entrance: Entrance = lambda point: False,
) -> TrackGraph:
    """Find the merges looking forward and the splits looking backward, and cut the hosts there.

    A merge into a track that goes on counts only if something splits from it within
    `longest_merge`, and likewise for a split: otherwise someone just came or went nearby.
    """
    if not tracks:
        return TrackGraph([], np.zeros((0, 2), int))
    merges, splits = (list(_events(tracks, motion, gate, way, entrance)) for way in (1, -1))
    if longest_merge < np.inf:
        merges, splits = (
            _answered(merges, splits, longest_merge, lambda e: e.place == 0),
            _answered(splits, merges, -longest_merge, lambda e: _is_last(e, tracks)),
        )
    cuts = [{0, len(track.times)} for track in tracks]
    for events, after in ((merges, 0), (splits, 1)):
        for event in events:
            cuts[event.host].add(event.place + after)
    spans = [(n, a, b) for n, places in enumerate(cuts) for a, b in pairwise(sorted(places))]
    spans.sort(key=lambda span: tracks[span[0]].times[span[1]])
    starting = {(n, a): vertex for vertex, (n, a, _) in enumerate(spans)}
    ending = {(n, b): vertex for vertex, (n, _, b) in enumerate(spans)}
    edges = {(ending[place], starting[place]) for place in ending.keys() & starting.keys()}
    edges |= {(ending[e.track, max(cuts[e.track])], starting[e.host, e.place]) for e in merges}
    edges |= {(ending[e.host, e.place + 1], starting[e.track, 0]) for e in splits}
    vertices = [tracks[n].part(a, b) for n, a, b in spans]
    return TrackGraph(vertices, np.array(sorted(edges), int).reshape(-1, 2))


def _is_last(event: _Event, tracks: Sequence[Tracklet]) -> bool:
    return event.place == len(tracks[event.host].times) - 1


def _answered(
    events: list[_Event], others: list[_Event], within: float, at_end: Callable[[_Event], bool]
) -> list[_Event]:
    times = defaultdict(list)
    for other in others:
        times[other.host].append(other.time)
    return [
        e
        for e in events
        if at_end(e) or any(0 <= (t - e.time) / within <= 1 for t in times[e.host])
    ]


def _events(
    tracks: Sequence[Tracklet], motion: Motion, gate: float, way: int, entrance: Entrance
) -> Iterator[_Event]:
    """Carry each track one frame past its end (`way` 1) or its start (−1), to the nearest point."""
    everything = joined(tracks)
    hosts = np.repeat(np.arange(len(tracks)), [len(track.times) for track in tracks])
    firsts = np.searchsorted(hosts, np.arange(len(tracks)))
    frames = frames_of(everything.times)
    moments = np.unique(everything.times)
    for number, track in enumerate(tracks):
        times, points = way * track.times[::way][-_FITTED:], track.points[::way][-_FITTED:]
        frame = np.searchsorted(moments, way * times[-1]) + way
        if not 0 <= frame < len(frames):
            continue
        variances = np.full(len(times), motion.noise**2)
        positions, velocities, _ = kalman.smooth_path(times, points, variances, motion)
        expected = positions[-1] + velocities[-1] * (way * moments[frame] - times[-1])
        distances = np.linalg.norm(everything.points[frames[frame]] - expected, axis=1)
        if distances.min() <= gate and not entrance(expected):
            row = frames[frame][distances.argmin()]
            yield _Event(number, hosts[row], row - firsts[hosts[row]], moments[frame])
