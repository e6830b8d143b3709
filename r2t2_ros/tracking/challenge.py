"""Escaping from a wrong pairing of silhouettes.

With few cameras, two bodies can sit on the two ghosts of two people. Neither gains by moving
alone, and they cover the true places so well that no newcomer is born there. So the strongest free
peaks of the hull are painted in beside them, and the least useful bodies are then taken out one by
one. If what remains explains the masks better, it stays.
"""

import numpy as np

from .evidence import Evidence, gains, paint
from .fitting import ELBOW_ROOM, own_gains, refit
from .silhouette import STATURE

_CHALLENGERS = 5
_CONVINCING = 0.45  # gain a view, with no one else painted
_USEFUL = 0.25
_MARGIN = 0.1
_FRESH = 0.0


def challenge(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> tuple[list[int], np.ndarray]:
    """The indices of bodies that lose their place, and the bodies that replace them, all painted."""
    challengers = _challengers(evidence, places, bodies)
    if not len(challengers):
        return [], challengers
    trial = evidence._replace(cover=evidence.cover.copy())
    everyone, staying = np.vstack([bodies, challengers]), list(range(len(bodies) + len(challengers)))
    change = 0.0
    for body in challengers:
        change += gains(trial, body[None], False).sum() - _USEFUL
        paint(trial, body, True)
    weak = own_gains(evidence, bodies).sum(axis=1) < _USEFUL
    while staying and staying[-1] >= len(bodies):
        earned = own_gains(trial, everyone[staying]).sum(axis=1)
        worst = int(earned.argmin())
        if earned[worst] >= _USEFUL:
            break
        change -= earned[worst] - _USEFUL
        paint(trial, everyone[staying.pop(worst)], False)
    winners = everyone[[i for i in staying if i >= len(bodies)]]
    losers = [i for i in range(len(bodies)) if i not in staying]
    if not len(winners) or change < _MARGIN:
        return [], challengers[:0]
    evidence.cover[:] = trial.cover
    return losers, winners


def _challengers(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    alone = evidence._replace(cover=np.zeros_like(evidence.cover))
    trials = np.column_stack([places, np.zeros(len(places)), np.full(len(places), STATURE)])
    earned = gains(alone, trials, False)
    worth = earned.sum(axis=1) / np.maximum(np.count_nonzero(earned, axis=1), 2)
    good = worth > _CONVINCING
    trials, worth = trials[good], worth[good]
    fresh = gains(evidence, trials, False).sum(axis=1)
    worth = np.where(fresh > _FRESH, worth + fresh, 0)
    for body in bodies:
        worth[np.hypot(*(trials[:, :2] - body[:2]).T) < ELBOW_ROOM] = 0
    found = []
    while len(found) < _CHALLENGERS and len(worth) and worth.max() > 0:
        best = trials[worth.argmax()][None].copy()
        worth[np.hypot(*(trials[:, :2] - best[0, :2]).T) < ELBOW_ROOM] = 0
        paint(alone, best[0], True)
        refit(alone, best, 0, best[0].copy(), 0.3, 0.0, False)
        paint(alone, best[0], False)
        found.append(best[0])
    return np.reshape(found, (-1, 4))
