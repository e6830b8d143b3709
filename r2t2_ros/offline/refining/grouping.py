"""Sorting pieces into people: the grouping that is likeliest by appearance and motion together."""

from typing import NamedTuple

import numpy as np

from ...jit import kernel
from .likeness import one_person

_SWEEPS = 6
_TINY = 1e-6


class Problem(NamedTuple):
    """Pieces in order of their starts. All values are log-likelihoods."""

    links: np.ndarray  #: [a, b]: that b is the same person's next piece; −inf if it cannot be.
    firsts: np.ndarray  #: That a piece is someone's first.
    lasts: np.ndarray
    evidence: np.ndarray
    spread: np.ndarray


def group(problem: Problem) -> list[np.ndarray]:
    """Each person's pieces. Join the surest first, then exchange stretches between two people."""
    owners = np.arange(len(problem.firsts))
    for _ in range(_SWEEPS):
        _join(problem, owners)
        if not _exchange(problem, owners):
            break
    return [np.flatnonzero(owners == owner) for owner in np.unique(owners)]


@kernel
def likelihood(problem: Problem, pieces: np.ndarray) -> float:
    """Of some pieces, in order, being all that there is of one person."""
    if not len(pieces):
        return 0.0
    total = problem.firsts[pieces[0]] + problem.lasts[pieces[-1]]
    for i in range(1, len(pieces)):
        total += problem.links[pieces[i - 1], pieces[i]]
        if total == -np.inf:
            return total
    evidence = np.zeros(problem.evidence.shape[1])
    for piece in pieces:
        for k in range(len(evidence)):
            evidence[k] += problem.evidence[piece, k]
    return total + one_person(evidence, problem.spread)


@kernel
def _members(owners: np.ndarray, a: int, b: int, into: np.ndarray) -> np.ndarray:
    count = 0
    for piece in range(len(owners)):
        if owners[piece] == a or owners[piece] == b:
            into[count] = piece
            count += 1
    return into[:count]


@kernel
def _join(problem: Problem, owners: np.ndarray) -> None:
    """Join the two people whom it pays most to join, for as long as it pays."""
    n, buffer = len(owners), np.empty(len(owners), np.int64)
    alone, improvements = np.full(n, np.inf), np.full((n, n), -np.inf)
    for a in owners:
        alone[a] = likelihood(problem, _members(owners, a, a, buffer))
    changed = -1
    while n:
        for a in range(n):
            for b in range(a):
                if changed in (-1, a, b) and alone[a] + alone[b] < np.inf:
                    joined = likelihood(problem, _members(owners, a, b, buffer))
                    improvements[a, b] = joined - alone[a] - alone[b]
        gone, changed = divmod(int(improvements.argmax()), n)
        if improvements[gone, changed] <= _TINY:
            break
        alone[changed], alone[gone] = (
            alone[changed] + alone[gone] + improvements[gone, changed],
            np.inf,
        )
        for other in range(n):
            improvements[gone, other] = improvements[other, gone] = -np.inf
            owners[other] = changed if owners[other] == gone else owners[other]


@kernel
def _exchange(problem: Problem, owners: np.ndarray) -> bool:
    """Let every two people, and everyone and a newcomer, trade their best stretch of time."""
    n, buffer, improved = len(owners), np.empty(len(owners), np.int64), False
    for a in range(n):
        tried_newcomer = False
        for b in range(n if len(_members(owners, a, a, buffer)) else 0):
            vacant = len(_members(owners, b, b, buffer)) == 0
            if (vacant and not tried_newcomer) or (not vacant and b < a):
                tried_newcomer |= vacant
                improved |= _trade(problem, owners, a, b, _members(owners, a, b, buffer))
    return improved


@kernel
def _trade(problem: Problem, owners: np.ndarray, a: int, b: int, pieces: np.ndarray) -> bool:
    sides = np.empty((2, len(pieces)), np.int64)
    best, start, stop = _traded(problem, owners, a, pieces, 0, 0, sides) + _TINY, 0, 0
    for i in range(len(pieces)):
        for j in range(i + 1, len(pieces) + 1):
            value = _traded(problem, owners, a, pieces, i, j, sides)
            if value > best:
                best, start, stop = value, i, j
    for piece in pieces[start:stop]:
        owners[piece] = a + b - owners[piece]
    return stop > start


@kernel
def _traded(
    problem: Problem,
    owners: np.ndarray,
    a: int,
    pieces: np.ndarray,
    start: int,
    stop: int,
    sides: np.ndarray,
) -> float:
    """The likelihood of two people if `pieces[start:stop]` changed hands."""
    mine, theirs = 0, 0
    for i in range(len(pieces)):
        if (owners[pieces[i]] == a) != (start <= i < stop):
            sides[0, mine], mine = pieces[i], mine + 1
        else:
            sides[1, theirs], theirs = pieces[i], theirs + 1
    first = likelihood(problem, sides[0, :mine])
    return first if first == -np.inf else first + likelihood(problem, sides[1, :theirs])
