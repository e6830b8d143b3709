"""The one update: measurements of either sensor go into motion, shape, appearance and beliefs."""

import math

import numpy as np

from ..geometry.body import BASE, SIZE, SPAN_X, SPAN_Y, TOP, TORSO_CENTRE, lies
from ..jit import inline, kernel
from .beliefs import SHOWN, is_proven_by_masks, weigh_boxes, weigh_shape
from .identity.appearance import gather
from .measurements import Measurements
from .motion import allow_leap, correct, doubted
from .schedule import SEARCH_PERIOD
from .table import (
    BODY,
    BOXES,
    CLEAR_VIEW,
    ENOUGH_VIEWS,
    FRINGES,
    MASKS,
    MIN_SCORE,
    Row,
    is_lying,
    torso_height,
)

_STARTING_SPEED = 1.7  # m/s: the spread of a newcomer's unknown velocity
_INNOVATION_SCALES = (1.0, 0.3)  # by sensor: the covariance of a mask is generous
_LONGEST_STEP = 0.5  # seconds that one measurement can count for
_SEATED, _SMALL_ADULT = 0.7, 1.4  # the share of a size, and a size in metres
_SHAPE_TIME, _SIZE_TIME = 0.08, 3.0  # seconds


def newcomers(found: Measurements, which: np.ndarray, first: int, time: float) -> np.ndarray:
    """Rows for some bodies, with new identities from `first` on. `update` does the rest."""
    people = np.zeros(len(which), BODY)
    _start(people, found, which, first, time)
    return people


@kernel
def _start(
    people: np.ndarray, found: Measurements, which: np.ndarray, first: int, time: float
) -> None:
    for n, p in enumerate(people):
        body, error = found.bodies[which[n]], found.covariances[which[n]]
        p.number = p.identity.id = first + n
        p.born = p.identity.born = time
        p.base, p.top, p.size, p.turn, p.witness = body[BASE], body[TOP], body[SIZE], -1, -1
        p.stature, p.torso, p.facing, p.lay = body[SIZE], TORSO_CENTRE, math.nan, -math.inf
        p.looked[MASKS] = p.looked[BOXES] = p.measured[MASKS] = p.measured[BOXES] = -math.inf
        p.blends_in = found.sensor == BOXES
        p.innovation = 1.5 * _INNOVATION_SCALES[BOXES] if p.blends_in else 1.0
        for i in range(2):
            p.state[0, i] = p.birthplace[i] = body[i]
            p.state[3 + i, 2 + i] = _STARTING_SPEED**2
            for j in range(2):
                p.state[1 + i, j] = p.error[i, j] = error[i, j]


@kernel
def update(
    people: np.ndarray, found: Measurements, matches: np.ndarray, time: float, elapsed: float
) -> None:
    """Take in each one's body, by its index in `matches`, or its lack. Newcomers come last."""
    sensor, nothing = found.sensor, np.zeros(0)
    for n, p in enumerate(people):
        k, known = matches[n], n < len(found.misses)
        boxed = p.blends_in or (p.measured[BOXES] == time and not is_proven_by_masks(p))
        if sensor == MASKS and boxed and k >= 0 and found.scores[k].sum() < SHOWN:
            k = -1  # A faint fit is not needed, and may have fled to someone else's fringes.
        if k < 0 and np.isnan(found.misses[n]):
            continue
        scores = found.scores[k] if k >= 0 else nothing
        score, clear = scores.sum() if k >= 0 else found.misses[n], _count(scores, CLEAR_VIEW)
        if k >= 0:
            since = time - p.measured[sensor] if known and sensor == BOXES else elapsed
            step, p.measured[sensor] = max(min(since, _LONGEST_STEP), elapsed), time
            if known:
                _move(p, found, k, found.moved[n], step)
            if sensor == MASKS or p.blends_in:
                sure = clear >= ENOUGH_VIEWS or clear == np.count_nonzero(scores)
                ranged = sure or _count(scores, FRINGES) >= ENOUGH_VIEWS
                _reshape(p, found.bodies[k], sure, ranged, time, step)
                if score >= MIN_SCORE:
                    gather(p.identity.recent, found.descriptors[k], step)
        if sensor == MASKS:
            weigh_shape(p, scores, clear, elapsed)
        else:
            p.boxed_by = scores.argmax() if k >= 0 else p.boxed_by
            weigh_boxes(p, scores, score, min(time - p.looked[BOXES], 1.0) if known else elapsed)
        if p.looked[sensor] == time:  # Late boxes of several moments may come at once.
            score, clear = score + p.scores[sensor], clear + p.clear[sensor]
        p.looked[sensor], p.scores[sensor], p.clear[sensor] = time, score, clear


@inline
def _count(scores: np.ndarray, least: float) -> int:
    count = 0
    for score in scores:
        count += score > least
    return count


@kernel
def _move(p: Row, found: Measurements, k: int, moved: np.ndarray, elapsed: float) -> None:
    x, y, place = p.state[0, 0], p.state[0, 1], found.bodies[k, :2] + moved
    error, in_masks = found.covariances[k], p.scores[MASKS] >= MIN_SCORE and not p.blends_in
    if found.sensor == MASKS:
        allow_leap(p, place, error)
    elif in_masks and is_proven_by_masks(p) and _count(found.scores[k], FRINGES) < 2:
        error = doubted(p, place, error)
    correct(p, place, error, elapsed, _INNOVATION_SCALES[found.sensor])
    if found.sensor == BOXES:
        p.correction[0] += p.state[0, 0] - x
        p.correction[1] += p.state[0, 1] - y


@kernel
def _reshape(
    p: Row, body: np.ndarray, sure: bool, ranged: bool, time: float, elapsed: float
) -> None:
    """Someone who is partly hidden fits best when small. So a body becomes lower than a seated
    one, or a child's, only if enough views show it clearly. It leaves the floor only if they
    agree on its range, as someone far away looks like someone near who floats.
    """
    base, top, size = body[BASE], body[TOP], body[SIZE]
    if lies(body) or is_lying(p):
        p.climb, p.lay = (top - p.top) / _LONGEST_STEP, time
        p.base, p.top, p.span[0], p.span[1] = base, top, body[SPAN_X], body[SPAN_Y]
        return
    if not ranged and base > p.base:
        base, top = p.base, top - (base - p.base)
    if not sure and top - base < min(p.top - p.base, _SEATED * p.size):
        base, top, size = p.base, p.top, p.size
    elif not sure:
        size = max(size, min(p.size, _SMALL_ADULT))
    # The size is a running mean, so that it settles as the track grows older.
    settling = min(max((time - p.born) / 4, _SHAPE_TIME), _SIZE_TIME)
    p.size += (1 - math.exp(-elapsed / settling)) * (size - p.size)
    # Masks give a new shape only once in a search period, however many frames there are.
    share, before = 1 - math.exp(-max(elapsed, SEARCH_PERIOD) / _SHAPE_TIME), torso_height(p)
    p.base += share * (base - p.base)
    p.top += share * (top - p.top)
    climb = (torso_height(p) - before) / elapsed
    p.climb += (1 - math.exp(-elapsed / _SHAPE_TIME)) / 2 * (climb - p.climb)
