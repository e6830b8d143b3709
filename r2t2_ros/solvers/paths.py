"""Cheapest sets of paths through a graph without cycles."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

_RESOLUTION = 1e3  # Costs are rounded, as the matching can circle over differences near zero.
_SMALL_GAP, _LARGE_GAP = 1e-4, 0.02  # by how much a cover may cost more than the best
_EXACT_SETS = 500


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


def covering_flow(
    edges: np.ndarray, costs: np.ndarray, entry_costs: np.ndarray, exit_costs: np.ndarray
) -> np.ndarray:
    """The cheapest whole flow of at least 1 on every edge (n, 2).

    It may start or end at any vertex whose cost for that is finite.
    """
    if not len(edges):
        return np.zeros(0, int)
    entries, exits = (np.flatnonzero(np.isfinite(c)) for c in (entry_costs, exit_costs))
    prices = np.concatenate([costs, entry_costs[entries], exit_costs[exits]])
    rows = np.concatenate([edges[:, 0], edges[:, 1], entries, exits])
    columns = np.concatenate([np.arange(len(edges)), np.arange(len(prices))])
    signs = np.repeat([-1.0, 1.0, -1.0], [len(edges), len(edges) + len(entries), len(exits)])
    least = np.arange(len(prices)) < len(edges)
    result = linprog(
        prices,
        A_eq=coo_array((signs, (rows, columns)), (len(entry_costs), len(prices))),
        b_eq=np.zeros(len(entry_costs)),
        bounds=np.column_stack([least, np.full(len(prices), np.inf)]),
        method="highs-ds",  # A vertex of this polytope is whole.
    )
    return np.rint(result.x[: len(edges)]).astype(int)


def set_cover(sets: list[list[int]], costs: np.ndarray) -> np.ndarray:
    """The indices of the cheapest sets that together hold every element that any set holds."""
    if not sets:
        return np.zeros(0, int)
    rows = np.unique(np.concatenate(sets), return_inverse=True)[1].astype(np.int32)
    columns = np.repeat(np.arange(len(sets), dtype=np.int32), [len(members) for members in sets])
    holds = coo_array((np.ones(len(rows)), (rows, columns))).tocsc()
    kept = np.arange(len(sets))
    if len(sets) > _EXACT_SETS:
        # Branch only on the sets that the linear programme uses, and their nearest rivals.
        relaxed = linprog(costs, A_ub=-holds, b_ub=-np.ones(holds.shape[0]))
        promising = np.argsort(relaxed.lower.marginals, kind="stable")[:_EXACT_SETS]
        kept = np.union1d(promising, np.flatnonzero(relaxed.x > 1e-9))
    result = milp(
        costs[kept],
        constraints=LinearConstraint(holds[:, kept], lb=1),
        integrality=np.ones(len(kept)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": _SMALL_GAP if len(kept) == len(sets) else _LARGE_GAP},
    )
    return kept[result.x > 0.5]
