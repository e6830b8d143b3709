"""Cheapest sets of paths through a graph without cycles."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

_RESOLUTION = 1e3  # Costs are rounded, as the matching can circle over differences near zero.


def disjoint_paths(
    node_costs: np.ndarray,
    entry_costs: np.ndarray,
    exit_costs: np.ndarray,
    edges: np.ndarray,
    edge_costs: np.ndarray,
) -> list[list[int]]:
    """The paths, any number of them and sharing no node, whose summed cost is lowest.

    This minimum-cost flow is solved as an assignment: each node's way out is matched to a way in,
    its own if it is unused. `edges` is (n, 2), each once.
    """
    n = len(node_costs)
    if not n:
        return []
    own, (tails, heads) = np.arange(n), edges.reshape(-1, 2).T
    blocks = (
        (tails, heads, edge_costs),
        (own, own, -node_costs),
        (own, own + n, exit_costs),
        (own + n, own, entry_costs),
        (own + n, own + n, np.zeros(n)),  # Entries and exits that are not used pair off.
        (heads + n, tails + n, np.zeros(len(tails))),
    )
    rows, columns, costs = (np.concatenate(part) for part in zip(*blocks, strict=True))
    costs = np.rint((costs - costs.min()) * _RESOLUTION) + 1
    matrix = coo_array((costs, (rows.astype(np.int32), columns.astype(np.int32)))).tocsr()
    following = min_weight_full_bipartite_matching(matrix)[1].tolist()
    paths = [[node] for node in following[n:] if node < n]
    for path in paths:
        while following[path[-1]] < n:
            path.append(following[path[-1]])
    return paths
