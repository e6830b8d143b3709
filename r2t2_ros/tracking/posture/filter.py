"""Posture and facing: a hidden Markov model over the stick figures, each at every angle.

It weighs how high a body is for its stature, which way it walks, and how each figure's silhouette
matches those in the views. From the front and from behind, a standing one is much the same. So it
is the walk that tells the front, and the filter that keeps it as someone stops and turns.
"""

import math

import numpy as np

from ...geometry.body import STATURE
from ...jit import inline, kernel, leaf
from ..beliefs import SHOWN
from ..figures import FIGURES, TOPS, TORSOS, TURNS, silhouettes
from ..masks.evidence import Evidence
from ..schedule import SEARCH_PERIOD, Every
from ..table import (
    BOXES,
    LYING,
    MASKS,
    POSTURES,
    STANDING,
    UNKNOWN,
    Row,
    bodies_of,
    is_lying,
    speed,
)
from .patches import weigh_silhouettes

_ANGLES = np.arange(TURNS) * 2 * np.pi / TURNS
_COSINES, _SINES = np.cos(_ANGLES), np.sin(_ANGLES)
_SHARES = np.array([figure.share for figure in FIGURES]) / sum(figure.share for figure in FIGURES)
_KINDS = np.array([POSTURES.index(figure.posture) for figure in FIGURES])
_ROOTED = np.array([not figure.moves for figure in FIGURES])

_CHANGES, _TURNING = 1.0, 1.0  # of posture in a second, and radians by which someone turns in one
_ABOUT_TURN = 1e-5  # the chance of any other angle, at each step
_LONGEST_STEP = 0.5  # seconds

# These are log-likelihoods a second.
_PER_HEIGHT = 20.0
_PER_WALK, _PER_ROOTED_WALK = 40.0, 100.0  # for the way of a walk, and against a figure that cannot

_HEIGHT_ERROR, _ODD_HEIGHT = 0.06, 4.0  # a share of the stature, and the most that a top can cost
_STROLL, _WALK = 0.25, 0.7  # m/s from which a direction begins to tell, and tells in full
_ERECT = 0.9  # the share of their stature from which a walker needs no closer look
_HELD = 0.29  # seconds for which the silhouettes of someone erect are taken to stay the same
_SURE_POSTURE, _SURE_FACING = 0.6, 0.7  # a probability, and the length of the mean direction
_STATURE_TIME, _CROWD_TIME = 10.0, 100.0  # seconds over which one's own and everyone's are averaged
_CHILD, _ON_THE_FLOOR = 1.5, 0.05  # metres of size and of base


class PostureFilter:
    """Sets everyone's posture and facing, and learns their statures while they stand."""

    def __init__(self) -> None:
        self._turns = Every(SEARCH_PERIOD)
        self._crowd = np.array([STATURE, 3.0])  # the adults' mean stature, over so many seconds

    def __call__(self, people: np.ndarray, evidence: Evidence, time: float) -> None:
        """Take in a moment, if it is time to. Bodies fitted to the people cover the evidence."""
        elapsed = min(time - self._turns.last, _LONGEST_STEP)
        if not len(people) or not self._turns.due(time):
            return
        if rows := _in_turn(people, time).nonzero()[0].tolist():
            bodies, statures, odds = bodies_of(people), people["stature"], people["silhouettes"]
            for n in rows:
                weigh_silhouettes(evidence, bodies[n], statures[n], silhouettes(), odds[n])
        _filter(people, self._crowd, elapsed)


@kernel
def _in_turn(people: np.ndarray, time: float) -> np.ndarray:
    """Whose silhouettes are to be weighed now. Those of anyone else stand, or count no more.

    If someone is erect they tell only the facing, which a walk tells better.
    """
    due = np.empty(len(people), np.bool_)
    for n, p in enumerate(people):
        erect = p.top - p.base > _ERECT * p.stature
        wanted = p.confirmed and p.measured[MASKS] == time and not is_lying(p)
        wanted &= not (erect and _walking(p) == 1)
        held = wanted and erect and p.posture == STANDING and time - p.cut < _HELD
        due[n] = wanted and not held
        if not held:
            p.silhouettes.fill(0)
            p.cut = time if wanted else -math.inf
    return due


@kernel
def _filter(people: np.ndarray, crowd: np.ndarray, elapsed: float) -> None:
    turning, after = np.empty((TURNS, TURNS)), np.empty((len(TOPS), TURNS))
    odds = np.empty((len(TOPS), TURNS))
    for way in range(TURNS):
        chance = math.exp((_COSINES[way] - 1) / (_TURNING**2 * elapsed)) + _ABOUT_TURN
        for turn in range(TURNS):
            turning[turn, (turn + way) % TURNS] = chance
    for p in people:
        if is_lying(p):
            p.figures.fill(0)
            p.posture, p.facing, p.torso = LYING, math.nan, 0.5
            continue
        _weigh_body(p, odds)
        _advance(p.figures, turning, odds, elapsed, after)
        _tell(p)
        stands = _is_seen(p) and p.posture == STANDING and p.base < _ON_THE_FLOOR
        _learn_stature(p, crowd, elapsed * stands)


@inline
def _is_seen(p: Row) -> bool:
    return bool(max(p.scores[MASKS], p.scores[BOXES]) > SHOWN)


@inline
def _walking(p: Row) -> float:
    """From 0 to 1, how much someone's way tells."""
    return min(max((speed(p) - _STROLL) / (_WALK - _STROLL), 0.0), 1.0) * _is_seen(p)


@leaf
def _weigh_body(p: Row, odds: np.ndarray) -> None:
    """Fill in the log-likelihoods of its silhouettes, its way and its height.

    The last says more once it has stood.
    """
    seen, walking = _is_seen(p), _walking(p)
    share, way = min((p.top - p.base) / p.stature, 1.0), walking / max(speed(p), _STROLL)
    error = _HEIGHT_ERROR * (1 + math.exp(-p.stood))
    for figure in range(len(odds)):
        cost = _PER_HEIGHT * min(((share - TOPS[figure]) / error) ** 2 / 2, _ODD_HEIGHT) * seen
        cost += _PER_ROOTED_WALK * walking * _ROOTED[figure]
        for turn in range(TURNS):
            ahead = p.state[0, 2] * _COSINES[turn] + p.state[0, 3] * _SINES[turn]
            odds[figure, turn] = p.silhouettes[figure, turn] + _PER_WALK * way * ahead - cost


@leaf
def _advance(
    beliefs: np.ndarray, turning: np.ndarray, odds: np.ndarray, elapsed: float, after: np.ndarray
) -> None:
    """Let time pass, and multiply by the likelihoods. Beliefs of zero are those of a newcomer."""
    changed, best, total = 1 - math.exp(-_CHANGES * elapsed), -math.inf, 0.0
    after.fill(0)
    for turn in range(TURNS):
        any_figure = 1e-12
        for figure in range(len(TOPS)):
            any_figure, best = any_figure + beliefs[figure, turn], max(best, odds[figure, turn])
        for figure in range(len(TOPS)):
            share = (1 - changed) * beliefs[figure, turn] + changed * _SHARES[figure] * any_figure
            for to in range(TURNS):
                after[figure, to] += share * turning[turn, to]
    for k in np.ndindex(odds.shape):
        after[k] *= math.exp(elapsed * (odds[k] - best))
        total += after[k]
    for k in np.ndindex(odds.shape):
        beliefs[k] = after[k] / total


@inline
def _tell(p: Row) -> None:
    postures, x, y, p.torso, p.posture = np.zeros(LYING), 0.0, 0.0, 0.0, UNKNOWN
    for figure, turn in np.ndindex(p.figures.shape):
        share, kind = p.figures[figure, turn], _KINDS[figure]
        postures[kind] += share
        p.posture = kind if postures[kind] > _SURE_POSTURE else p.posture
        p.torso += share * TORSOS[figure]
        x, y = x + share * _COSINES[turn], y + share * _SINES[turn]
    p.facing = math.atan2(y, x) if math.hypot(x, y) > _SURE_FACING else math.nan


@inline
def _learn_stature(p: Row, crowd: np.ndarray, seconds: float) -> None:
    """An adult starts from the crowd's mean, which also makes up for a calibration's scale."""
    adult = p.size > _CHILD
    if p.stood == 0:
        p.stature = crowd[0] if adult else p.size
    p.stood = min(p.stood + seconds, _STATURE_TIME)
    p.stature += seconds / (p.stood + 1) * (p.top - p.stature)
    crowd[1] = min(crowd[1] + adult * seconds, _CROWD_TIME)
    crowd[0] += adult * seconds / crowd[1] * (p.top - crowd[0])
