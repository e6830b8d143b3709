"""Escaping from a wrong pairing of silhouettes.

With few cameras, two bodies can sit on the two ghosts of two people. Neither gains by moving
alone, and they cover the true places so well that no newcomer is born there. So the most convincing
free places are painted in beside them, and the least useful bodies are then taken out one by one.
If what remains explains the masks better, it stays.
"""

import numpy as np

from ..geometry.body import STATURE, standing
from .evidence import Evidence, gains, paint
from .fitting import ELBOW_ROOM, own_gains, settle_last
from .person import KEEP

_CHALLENGERS = 4
_CONVINCING = 0.45  # gain a view, with no one else painted
_HARMLESS = -0.1  # gain in all, with everyone painted
_MARGIN = 0.1  # gain by which the challengers must win


def challenge(
    evidence: Evidence, places: np.ndarray, bodies: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """The indices of painted bodies that lose their place, and the bodies painted instead."""
    challengers = _challengers(evidence, places, bodies)
    if not len(challengers):
        return [], challengers
    trial, progress = evidence._replace(cover=evidence.cover.copy()), 0.0
    for body in challengers:
        progress += gains(trial, body[None], False, 0).sum() - KEEP
        paint(trial, body, True)
    everyone = np.vstack([bodies, challengers])
    staying = list(range(len(everyone)))
    while staying and staying[-1] >= len(bodies):
        earned = own_gains(trial, everyone[staying]).sum(axis=1)
        if earned.min() >= KEEP:
            break
        progress -= earned.min() - KEEP
        paint(trial, everyone[staying.pop(earned.argmin())], False)
    winners = everyone[[i for i in staying if i >= len(bodies)]]
    if not len(winners) or progress < _MARGIN:
        return [], challengers[:0]
    evidence.cover[:] = trial.cover
    return [i for i in range(len(bodies)) if i not in staying], winners


def _challengers(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """Free places that look like a person by themselves, and fit in with the others."""
    free = (np.linalg.norm(places[:, None] - bodies[:, :2], axis=2) >= ELBOW_ROOM).all(axis=1)
    trials = standing(places[free], STATURE)
    fresh = gains(evidence, trials, False, 0).sum(axis=1)
    trials, fresh = trials[fresh > _HARMLESS], fresh[fresh > _HARMLESS]
    alone = evidence._replace(cover=np.zeros_like(evidence.cover))
    earned = gains(alone, trials, False, 0)
    each = earned.sum(axis=1) / np.maximum(np.count_nonzero(earned, axis=1), 2)
    worth = np.where(each > _CONVINCING, each + fresh, 0)
    found: list[np.ndarray] = []
    while len(found) < _CHALLENGERS and worth.any():
        best = trials[[worth.argmax()]]
        worth[np.linalg.norm(trials[:, :2] - best[:, :2], axis=1) < ELBOW_ROOM] = 0
        settle_last(alone, best, 0.0)
        paint(alone, best[0], False)
        found.append(best[0])
    return np.reshape(found, (-1, 4))
