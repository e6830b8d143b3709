"""Telling people from ghosts, which only borrow other people's silhouettes."""

from collections.abc import Iterable

import numpy as np

from ...data import BACKGROUND, FOREGROUND, Foreground
from ...jit import kernel
from .ellipse import covers, disc, pixel_at, project_ellipsoids

_POINTS = disc(6, 14)
_BACKGROUND_COST = 0.3


def have_own_foreground(
    views: Iterable[Foreground | None], places: np.ndarray, height: float, least: np.ndarray
) -> np.ndarray:
    """Whether each person at places (n, 2) alone explains their `least`, in ellipses of all views.

    Whoever is furthest below their `least` is taken away first, which may save the others.
    """
    given = [view for view in views if view is not None and view.reliability > 0]
    if not given or not len(places):
        return np.zeros(len(places)) >= least
    places = np.ascontiguousarray(places)
    ellipses = np.array([project_ellipsoids(v.camera.packed, places, height) for v in given])
    worth = [_worth(v.mask, e) * v.reliability for v, e in zip(given, ellipses, strict=True)]
    return _eliminate(ellipses, np.array(worth), least) >= least


@kernel
def _worth(mask: np.ndarray, ellipses: np.ndarray) -> np.ndarray:
    """What each point of each ellipse scores."""
    worth = np.zeros((len(ellipses), len(_POINTS)))
    for i in range(len(ellipses)):
        for k in range(len(_POINTS) if np.isfinite(ellipses[i, 0]) else 0):
            u, v = pixel_at(ellipses[i], _POINTS[k, 0], _POINTS[k, 1])
            if 0 <= v < mask.shape[0] and 0 <= u < mask.shape[1]:
                label = mask[v, u]
                worth[i, k] = (label == FOREGROUND) - _BACKGROUND_COST * (label == BACKGROUND)
    return worth / len(_POINTS)


@kernel
def _cover(ellipses: np.ndarray, person: int, change: int, coverage: np.ndarray) -> None:
    """Count a person in or out at the others' points that they cover."""
    for view in range(len(ellipses)):
        mine = ellipses[view, person]
        for i in range(ellipses.shape[1]):
            other = ellipses[view, i]
            reach = abs(mine[2]) + abs(mine[4]) + abs(other[2]) + abs(other[4])
            if i != person and abs(mine[0] - other[0]) < reach:
                for k in range(len(_POINTS)):
                    u, v = pixel_at(other, _POINTS[k, 0], _POINTS[k, 1])
                    coverage[view, i, k] += change * covers(mine, u, v)


@kernel
def _eliminate(ellipses: np.ndarray, worth: np.ndarray, least: np.ndarray) -> np.ndarray:
    people = len(least)
    coverage, present = np.zeros(worth.shape, np.int32), np.ones(people, np.bool_)
    for person in range(people):
        _cover(ellipses, person, 1, coverage)
    own = np.zeros(people)
    while True:
        weakest, shortfall = -1, 0.0
        for i in range(people):
            if not present[i]:
                continue
            own[i] = 0.0
            for view in range(len(worth)):
                for k in range(len(_POINTS)):
                    own[i] += worth[view, i, k] * (coverage[view, i, k] == 0)
            if least[i] - own[i] > shortfall:
                weakest, shortfall = i, least[i] - own[i]
        if weakest < 0:
            return own
        present[weakest] = False
        _cover(ellipses, weakest, -1, coverage)
