"""Pieces of tracks, and how likely one is to follow another by their places and times alone."""

import math
from typing import Any

import numpy as np

from ...jit import inline, kernel
from ...settings.tracking import TrackingSettings
from .solver import NONE

#: One end of a piece.
END = np.dtype(
    [
        ("place", "f8", 2),
        ("velocity", "f8", 2),
        ("spread", "f8", (2, 2)),  # the covariance of the place
        ("held", "f8"),  # the log-odds against someone's appearing or vanishing there
    ]
)
#: A stretch of a track that shows one person.
PIECE = np.dtype(
    [
        ("start", "f8"),
        ("end", "f8"),
        ("first", END),
        ("last", END),
        ("body", "i8"),  # the track from which it was cut
        ("previous", "i8"),  # the index of the same person's piece before it
        ("told", "?"),  # whether its id was reported
        # Of the person, if it is their first.
        ("id", "i8"),
        ("born", "f8"),
        ("visited", "?"),
    ]
)
# Log-odds that two pieces are one person's.
IN_MID_TRACK = 0.5  #: What is `held` at an end where a track was only cut.
_GOES_ON, _SAME_BODY = 2.0, 0.5  # for one that starts just where the other leads
_MISTAKEN = -2.0  # against going on, for tracks that were swapped without meeting
_STAYED = 1.0  # for a body that was kept through an outage
_RETURNS, _AT_ONCE = -1.3, 0.8  # for coming back anywhere in reach, and more for doing so soon
_TOLD_SWAP, _TOLD_RETURN = 0.5, 1.5  # for keeping to what was reported

_SLACK, _STRAYING = 0.5, 0.6  # metres, and metres a second, from where a piece leads
HEADING = 3.0  #: Seconds for which someone keeps their velocity.
_SOON = 20.0  # seconds
_OVERLAP = 0.3  # seconds that two pieces of one person may share
_NEAR, _FARTHEST_SWAP = 1.5, 10.0  # metres


def prior(
    pieces: np.ndarray, pasts: np.ndarray, futures: np.ndarray, s: TrackingSettings
) -> np.ndarray:
    """The log-odds that each of some pieces is followed by each of some others, by their indices.

    They are against the first being someone's last, and the second someone new.
    """
    return _prior(pieces, pasts, futures, max(s.memory, HEADING), s.max_speed)


@kernel
def _prior(
    pieces: np.ndarray, pasts: np.ndarray, futures: np.ndarray, memory: float, max_speed: float
) -> np.ndarray:
    odds = np.empty((len(pasts), len(futures)))
    for i, j in np.ndindex(odds.shape):
        future = pieces[futures[j]]
        odds[i, j] = _link(pieces[pasts[i]], future, memory, max_speed)
        if future.told:
            kept = -1 if future.previous == NONE else future.previous == pasts[i]
            odds[i, j] += kept * (_TOLD_SWAP if future.first.held else _TOLD_RETURN)
    return odds


@inline
def _link(past: Any, future: Any, memory: float, max_speed: float) -> float:
    """The likelier of walking on, and of a swap or a return."""
    a, b, away = past.last, future.first, future.start - past.end
    goes_on, cut = _GOES_ON + a.held + b.held, a.held > 0 and b.held > 0 and away < HEADING
    if past.body == future.body and (cut or not b.held):  # Else the body was another's in between.
        return float(goes_on + _SAME_BODY if b.held else _STAYED)
    reach = _FARTHEST_SWAP if cut else _NEAR + max_speed * max(away, 0)
    metres = math.hypot(b.place[0] - a.place[0], b.place[1] - a.place[1])
    if past.end >= future.end or not -_OVERLAP <= away <= memory or metres > reach:
        return -math.inf
    otherwise = goes_on + _SAME_BODY + _MISTAKEN if cut else _returning(away)
    return float(max(goes_on - _detour(a, b, away), otherwise))


@inline
def _returning(away: float) -> float:
    """Most who seem to have left were only hidden, and are soon found again."""
    return _RETURNS + _AT_ONCE * math.exp(-max(away, 0) / _SOON)


@inline
def _detour(a: Any, b: Any, away: float) -> float:
    """The negative log-likelihood of getting from one end to another in so many seconds."""
    x = b.place[0] - a.place[0] - a.velocity[0] * min(away, HEADING)
    y = b.place[1] - a.place[1] - a.velocity[1] * min(away, HEADING)
    own = _SLACK**2 + (_STRAYING * max(away, 0)) ** 2
    xx, yy = a.spread[0, 0] + b.spread[0, 0] + own, a.spread[1, 1] + b.spread[1, 1] + own
    xy = a.spread[0, 1] + b.spread[0, 1]
    squared = (yy * x * x - 2 * xy * x * y + xx * y * y) / (xx * yy - xy * xy)
    return float(squared / 2 + math.log(own / _SLACK**2))
