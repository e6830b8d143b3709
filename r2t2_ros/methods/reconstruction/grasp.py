"""Multidimensional assignment by a greedy randomised adaptive search (GRASP).

A candidate takes one item from each of several lists, or −1 for none. Chosen candidates share
no item, and an item that is left over costs nothing.
"""

from typing import NamedTuple

import numpy as np

from ...jit import kernel

NONE = -1
_RANK_NOISE = 3  # times the number of items: how far a restart may move a candidate's rank
_MOST_EJECTED = 2
_TINY = 1e-9


class _Problem(NamedTuple):
    items: np.ndarray  #: (candidates, lists), numbered across the lists. The cheapest come first.
    costs: np.ndarray
    starts: np.ndarray  #: The users of item i are `users[starts[i]:starts[i + 1]]`, in order.
    users: np.ndarray


def assign(
    candidates: np.ndarray, costs: np.ndarray, rng: np.random.Generator, restarts: int = 4
) -> np.ndarray:
    """The indices of disjoint candidates (n, lists) whose summed cost is low."""
    order = np.argsort(costs, kind="stable")[: np.count_nonzero(costs < 0)]
    if not len(order):
        return order
    tuples = candidates[order].astype(np.int64)
    counts = tuples.max(axis=0) + 1
    items = np.where(tuples == NONE, NONE, tuples + np.cumsum(counts) - counts)
    rows, columns = np.nonzero(items != NONE)
    used = items[rows, columns]
    starts = np.concatenate([[0], np.cumsum(np.bincount(used))])
    problem = _Problem(items, costs[order], starts, rows[np.argsort(used, kind="stable")])
    best, lowest = order[:0], 0.0
    for restart in range(restarts):
        # Restarts perturb the order at random. The first start is greedy.
        delays = rng.random(len(order)) * _RANK_NOISE * len(starts) * bool(restart)
        owners = _search(problem, np.argsort(np.arange(len(order)) + delays))
        chosen = np.unique(owners[owners != NONE])
        if (total := problem.costs[chosen].sum()) < lowest:
            best, lowest = order[chosen], total
    return best


@kernel
def _fits(problem: _Problem, owners: np.ndarray, candidate: int) -> bool:
    free = True
    for k in range(problem.items.shape[1]):
        item = problem.items[candidate, k]
        free &= item == NONE or owners[item] == NONE
    return free


@kernel
def _give(problem: _Problem, owners: np.ndarray, candidate: int, owner: int) -> None:
    for item in problem.items[candidate]:
        if item != NONE:
            owners[item] = owner


@kernel
def _search(problem: _Problem, order: np.ndarray) -> np.ndarray:
    """Take candidates in `order` while they fit, then exchange while that pays. Returns owners."""
    owners = np.full(len(problem.starts) - 1, NONE)
    for candidate in order:
        if _fits(problem, owners, candidate):
            _give(problem, owners, candidate, candidate)
    ejected = np.empty(problem.items.shape[1], np.int64)
    added = np.empty(_MOST_EJECTED * problem.items.shape[1] + 1, np.int64)
    improved = True
    while improved:
        improved = False
        for candidate in range(len(order)):
            count = _conflicts(problem, owners, candidate, ejected)
            if count <= _MOST_EJECTED and not (count and ejected[0] == candidate):
                improved |= _exchange(problem, owners, candidate, ejected[:count], added)
    return owners


@kernel
def _conflicts(problem: _Problem, owners: np.ndarray, candidate: int, found: np.ndarray) -> int:
    count = 0
    for item in problem.items[candidate]:
        new = item != NONE and owners[item] != NONE
        for k in range(count):
            new = new and found[k] != owners[item]
        if new:
            found[count] = owners[item]
            count += 1
    return count


@kernel
def _exchange(
    problem: _Problem, owners: np.ndarray, candidate: int, ejected: np.ndarray, added: np.ndarray
) -> bool:
    """Put a candidate in place of its conflicts and regroup their items; undo it unless it pays.

    This includes the usual exchange of one item between two tuples.
    """
    change, count = problem.costs[candidate], 1
    for other in ejected:
        change -= problem.costs[other]
        _give(problem, owners, other, NONE)
    added[0] = candidate
    _give(problem, owners, candidate, candidate)
    for _ in range(len(added) - 1):
        best = _best_refill(problem, owners, ejected)
        if best == NONE:
            break
        _give(problem, owners, best, best)
        added[count] = best
        change, count = change + problem.costs[best], count + 1
    if change < -_TINY:
        return True
    for newcomer in added[:count]:
        _give(problem, owners, newcomer, NONE)
    for other in ejected:
        _give(problem, owners, other, other)
    return False


@kernel
def _best_refill(problem: _Problem, owners: np.ndarray, ejected: np.ndarray) -> int:
    best = len(problem.costs)
    for other in ejected:
        for item in problem.items[other]:
            if item != NONE and owners[item] == NONE:
                for k in range(problem.starts[item], problem.starts[item + 1]):
                    if problem.users[k] >= best or _fits(problem, owners, problem.users[k]):
                        best = min(best, problem.users[k])
                        break
    return best if best < len(problem.costs) else NONE
