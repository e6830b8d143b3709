"""Covering every edge or vertex of a graph at the least cost."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array

_SMALL_GAP, _LARGE_GAP = 1e-4, 0.02  # by how much a cover may cost more than the best
_EXACT_SETS = 500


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
        # Branch only on the sets that the linear programme uses, and those of least reduced cost.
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
