"""Ways to resolve a track graph into one path of vertices for each object."""

from collections import defaultdict
from collections.abc import Callable

import numpy as np
from scipy.optimize import linear_sum_assignment

from .costs import UNSEEN_COST, Costs, Partial, likely_flow
from .covers import set_cover

_PATH_COST = 10.0  # of there being one more object
_PAIR_WEIGHT = 0.5
_FROM_EACH_SOURCE, _AT_EACH_VERTEX = 2, 20  # paths that are carried on


def link_local(costs: Costs) -> list[list[int]]:
    """Count the objects by minimum flow, then match them wherever they split."""
    return _stitch(costs, costs.graph.minimum_flow)


def link_network(costs: Costs) -> list[list[int]]:
    """Let the counts follow from a minimum-cost flow, so that they agree with the motion."""
    prices = [max(costs.pair([tail], head), 0) for tail, head in costs.graph.edges]
    return _stitch(costs, likely_flow(costs.graph, _PAIR_WEIGHT * np.array(prices)))


def link_global(costs: Costs) -> list[list[int]]:
    """Cover every tracklet with the whole paths that are the smoothest in sum."""
    paths, prices = candidate_paths(costs)
    return [paths[index] for index in set_cover(paths, prices)]


STRATEGIES: dict[str, Callable[[Costs], list[list[int]]]] = {
    "local": link_local,
    "network": link_network,
    "global": link_global,
}


def _stitch(costs: Costs, flow: np.ndarray) -> list[list[int]]:
    """Send paths along a flow. Where they can go several ways, a bipartite matching decides."""
    graph, finished = costs.graph, list[list[int]]()
    arrived: dict[int, list[list[int]]] = defaultdict(list)
    for vertex, count in enumerate(graph.counts(flow)):
        before = arrived.pop(vertex, [])
        paths = [[*path, vertex] for path in before + [[]] * (count - len(before))]
        edges = graph.leaving[vertex]
        heads = np.repeat(graph.edges[edges, 1], flow[edges]).tolist()
        table = np.zeros((len(paths), len(heads)))
        if len(paths) > 1 and (len(edges) > 1 or 0 < len(heads) < len(paths)):
            table[:] = [[costs.pair(path, head) for head in heads] for path in paths]
        going = dict(zip(*linear_sum_assignment(table), strict=True))
        for index, path in enumerate(paths):
            (arrived[heads[going[index]]] if index in going else finished).append(path)
    return finished


def candidate_paths(costs: Costs) -> tuple[list[list[int]], np.ndarray]:
    """Paths from where objects start to where they end, and their costs.

    There are exponentially many, so each vertex passes on only the best. Network linking tells
    where they may start and end, and its own paths make sure that every vertex is on one.
    """
    graph = costs.graph
    found = {tuple(path): costs.whole(path) for path in link_network(costs)}
    starts, ends = ({path[end] for path in found} for end in (0, -1))
    arrived: dict[int, list[Partial]] = defaultdict(list)
    for vertex in range(len(graph.vertices)):
        longer = [costs.extend(partial, vertex) for partial in arrived.pop(vertex, [])]
        best = _best(longer, costs) + ([costs.begin(vertex)] if vertex in starts else [])
        for head in graph.edges[graph.leaving[vertex], 1].tolist():
            arrived[head] += best
        if vertex in ends:
            found.update((partial.path, partial.cost) for partial in best)
    unseen = [bool(graph.arriving[path[0]]) + bool(graph.leaving[path[-1]]) for path in found]
    prices = np.fromiter(found.values(), float) + UNSEEN_COST * np.array(unseen)
    return [list(path) for path in found], prices + _PATH_COST - prices.min(initial=0)


def _best(partials: list[Partial], costs: Costs) -> list[Partial]:
    """The cheapest few from each source, and of those the cheapest for their length."""
    by_source = defaultdict(list)
    for partial in sorted(partials, key=lambda partial: partial.cost):
        by_source[partial.path[0]].append(partial)
    kept = [partial for same in by_source.values() for partial in same[:_FROM_EACH_SOURCE]]
    vertices = costs.graph.vertices

    def age(path: tuple[int, ...]) -> float:
        return vertices[path[-1]].times[-1] - vertices[path[0]].times[0]

    kept.sort(key=lambda partial: partial.cost / age(partial.path))
    return kept[:_AT_EACH_VERTEX]
