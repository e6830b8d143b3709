"""Linking the track graphs of two views together, as one set cover (eq. 3.3)."""

from collections.abc import Callable

import numpy as np

from r2t2_ros.offline.linking.costs import Costs
from r2t2_ros.offline.linking.covers import set_cover
from r2t2_ros.offline.linking.strategies import candidate_paths

_UNMATCHED = 0.5  # per frame that only one view has, or that a path without a partner has
_LEAST_SHARED = 0.5  # of the shorter path's frames
_PARTNERS = 3  # more for a path that its view alone would choose

#: For points (..., 2) of each view, the negative log-likelihood that they show one object.
Disagreement = Callable[[np.ndarray, np.ndarray], np.ndarray]
_Pair = tuple[list[int], list[int]]


def link_views(first: Costs, second: Costs, disagreement: Disagreement) -> list[_Pair]:
    """Each object's path in both graphs. One of the two is empty if that view never saw it."""
    views = first, second
    (paths_a, prices_a), (paths_b, prices_b) = map(candidate_paths, views)
    moments = np.unique([time for c in views for v in c.graph.vertices for time in v.times])
    (points_a, trust_a), (points_b, trust_b) = (
        _timeline(costs, paths, moments) for costs, paths in ((first, paths_a), (second, paths_b))
    )
    seen_a, seen_b = (trust_a > 0).astype(np.float32), (trust_b > 0).astype(np.float32)
    frames_a, frames_b = seen_a.sum(axis=1), seen_b.sum(axis=1)

    good_a, good_b = (
        np.isin(np.arange(len(paths)), set_cover(paths, own))
        for paths, own in ((paths_a, prices_a), (paths_b, prices_b))
    )
    pairs: list[_Pair] = [(path, []) for path in paths_a] + [([], path) for path in paths_b]
    prices = [*(prices_a + 2 * _UNMATCHED * frames_a), *(prices_b + 2 * _UNMATCHED * frames_b)]
    for a, path in enumerate(paths_a):
        mine = np.flatnonzero(seen_a[a])
        shared = seen_b[:, mine].sum(axis=1)
        others = np.flatnonzero(shared >= _LEAST_SHARED * np.minimum(frames_a[a], frames_b))
        trust = np.minimum(trust_a[a, mine], trust_b[others][:, mine])
        errors = (disagreement(points_a[a, mine], points_b[others][:, mine]) * trust).sum(axis=1)
        across = errors + _UNMATCHED * (frames_a[a] + frames_b[others] - 2 * shared[others])
        order = np.argsort(across)
        for best in np.union1d(
            order[:1], order[good_b[others[order]]][: 1 + _PARTNERS * good_a[a]]
        ):
            pairs.append((path, paths_b[others[best]]))
            prices.append(prices_a[a] + prices_b[others[best]] + across[best])
    offset = len(first.graph.vertices)
    sets = [[*a, *(offset + vertex for vertex in b)] for a, b in pairs]
    return _once_each([pairs[index] for index in set_cover(sets, np.array(prices))])


def _once_each(pairs: list[_Pair]) -> list[_Pair]:
    """A path that is whole in one view may be the partner of several pieces in the other."""
    objects: list[_Pair] = []
    for a, b in pairs:
        known_a, known_b = any(a == p[0] for p in objects), any(b == p[1] for p in objects)
        objects.append(([] if known_a else a, [] if known_b else b))
    return objects


def _timeline(
    costs: Costs, paths: list[list[int]], moments: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each path's point at every moment, and its weight: less if merged, and 0 if absent."""
    points = np.zeros((len(paths), len(moments), 2), np.float32)
    trust = np.zeros(points.shape[:2], np.float32)
    weights = costs.variances.min(initial=np.inf) / costs.variances
    columns = [np.searchsorted(moments, tracklet.times) for tracklet in costs.graph.vertices]
    for index, path in enumerate(paths):
        for vertex in path:
            points[index, columns[vertex]] = costs.graph.vertices[vertex].points
            trust[index, columns[vertex]] = weights[vertex]
    return points, trust
