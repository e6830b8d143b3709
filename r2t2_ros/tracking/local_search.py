"""Coordinate ascent: moving bodies one at a time, so that together they best explain the masks.

Each body is taken out and put back where it explains most of what the others leave. A ghost of the
visual hull lies wholly behind or before real people in every view, and so scores nothing.
"""

import math

import numpy as np

from ..geometry.body import BASE, NUMBERS, SIZE, STATURE, TOP, X, Y
from ..geometry.lens import CENTRE
from ..jit import inline, kernel
from .colour_likelihood import NO_COLOURS, Colours, colour_log_likelihood
from .evidence import Evidence
from .scores import score_bodies, set_covered

PERSONAL_SPACE = 0.4  #: Metres within which two bodies begin to push each other away.

# Costs are log-likelihoods.
_SHARPNESS = 8.0  # per unit of score
_OVERLAP_COST = 12.0  # for two bodies in one place
_RESHAPING_COST = 0.4  # for the largest change of shape
_OFF_FLOOR_COST = 2.0  # Hidden legs must not be taken for a jump,
_FOLDING_COST = 0.8  # nor a hidden head for a crouch,
_ODD_SIZE_COST = 1.5  # nor an adult for a child. These two are per metre.

_COARSE_STEP, _FINE_STEP = 0.18, 0.045  # metres; the coarse one is half a body's width
_FINALISTS, _COLOUR_RANGE = 10, 4.0  # Colour decides between so many trials, this near the best.
_MOST_STEPS = 8
_SMALLEST = 0.8  # metres: the size of a child who has just learnt to walk
_SLIDES = np.array([-0.4, -0.15, 0.15, 0.4])  # metres along a line of sight
_ON_THE_FLOOR = 0.05
_CLIMBS = 3  # Times that the fine search moves on, when its best point is on its rim.
#: Changes of base, top and size that are tried, as shares of the largest.
_CHANGES = np.array([(0, 1, 0), (1, 1, 0), (1, 0, 0), (0, 1, 1), (0, 0, 1)])
_RESHAPINGS = np.vstack([(0, 0, 0), *(s * _CHANGES for s in (-1, -0.35, 0.35, 1)), (-99, 0, 0)])


@kernel
def ascend(
    evidence: Evidence,
    colours: Colours,
    bodies: np.ndarray,
    expected: np.ndarray,
    spreads: np.ndarray,
    reaches: np.ndarray,
    stretch: float,
    heights: tuple[float, float],
) -> None:
    """Fit the covering bodies again, one after the other.

    Each is held to where it is `expected` with a standard deviation from `spreads`, is searched for
    as far as its entry in `reaches` (if negative, not at all), and may move its ends by `stretch`
    within the range of `heights`.
    """
    for me in range(len(bodies)):
        if reaches[me] < 0:
            continue
        set_covered(evidence, bodies[me], False)
        step = max(_COARSE_STEP, reaches[me] / _MOST_STEPS)
        steps = int(reaches[me] / step)
        for _ in range(_CLIMBS + (steps > 0)):
            fine = steps == 0
            trials = _disc(bodies[me], _FINE_STEP if fine else step, 2 if fine else steps)
            moved = _take_best(
                evidence, colours, bodies, me, trials, expected[me], spreads[me], 0.0
            )
            if fine and moved < 1.9 * _FINE_STEP:
                break
            steps = 0
        if stretch > 0:
            trials = _reshaped(bodies[me], stretch, heights[0], heights[1])
            _take_best(evidence, colours, bodies, me, trials, expected[me], spreads[me], stretch)
        if stretch > 0 and bodies[me, BASE] < _ON_THE_FLOOR:
            trials = _slid(evidence, bodies[me], heights[0], heights[1])
            _take_best(evidence, colours, bodies, me, trials, expected[me], spreads[me], stretch)
        set_covered(evidence, bodies[me], True)


@kernel
def _disc(body: np.ndarray, step: float, steps: int) -> np.ndarray:
    trials, count = np.empty(((2 * steps + 1) ** 2, NUMBERS)), 0
    for i in range(-steps, steps + 1):
        for j in range(-steps, steps + 1):
            if i * i + j * j <= steps * steps + (steps == 1):
                x, y = body[X] + i * step, body[Y] + j * step
                _put(trials[count], x, y, body[BASE], body[TOP], body[SIZE])
                count += 1
    return trials[:count]


@kernel
def _reshaped(body: np.ndarray, stretch: float, shortest: float, tallest: float) -> np.ndarray:
    trials = np.empty((len(_RESHAPINGS), NUMBERS))
    for i in range(len(trials)):
        base = max(body[BASE] + stretch * _RESHAPINGS[i, 0], 0.0)
        top = min(max(body[TOP] + stretch * _RESHAPINGS[i, 1], base + shortest), base + tallest)
        size = min(max(body[SIZE] + stretch * _RESHAPINGS[i, 2], shortest, _SMALLEST), tallest)
        _put(trials[i], body[X], body[Y], base, top, size)
    return trials


@kernel
def _slid(evidence: Evidence, body: np.ndarray, shortest: float, tallest: float) -> np.ndarray:
    """The body nearer and smaller, or farther and larger, such that one camera's view of its top
    stays the same. No change of place or of shape alone can move it along that ridge.
    """
    trials, count = np.empty((1 + len(_SLIDES) * len(evidence.cameras), NUMBERS)), 1
    _put(trials[0], body[X], body[Y], body[BASE], body[TOP], body[SIZE])
    for view in range(len(evidence.cameras)):
        for metres in _SLIDES:
            slide(evidence.cameras[view], body, metres, trials[count])
            allowed = max(shortest, _SMALLEST) <= trials[count, SIZE] <= tallest
            allowed &= shortest <= trials[count, TOP] - body[BASE] <= tallest
            count += allowed and evidence.sizes[view, 0] > 0
    return trials[:count]


@inline
def slide(camera: np.ndarray, body: np.ndarray, metres: float, out: np.ndarray) -> None:
    """Move a body away from a camera, with its top kept on the line of sight."""
    dx, dy = body[X] - camera[CENTRE], body[Y] - camera[CENTRE + 1]
    share = metres / max(math.hypot(dx, dy), 1.0)
    growth = share * (body[TOP] - camera[CENTRE + 2])
    x, y = body[X] + share * dx, body[Y] + share * dy
    _put(out, x, y, body[BASE], body[TOP] + growth, max(body[SIZE] + growth, _SMALLEST / 2))


@inline
def _put(body: np.ndarray, x: float, y: float, base: float, top: float, size: float) -> None:
    body[X], body[Y], body[BASE], body[TOP], body[SIZE] = x, y, base, top, size


@kernel
def _take_best(
    evidence: Evidence,
    colours: Colours,
    bodies: np.ndarray,
    me: int,
    trials: np.ndarray,
    expected: np.ndarray,
    spread: float,
    stretch: float,
) -> float:
    """Replace a body by the best of its trials. Returns how far that moved it."""
    scores = score_bodies(evidence, trials, np.bool_(True), np.int64(0))
    totals = np.empty(len(trials))
    for i in range(len(trials)):
        x, y, base, top = trials[i, X], trials[i, Y], trials[i, BASE], trials[i, TOP]
        score = -((x - expected[X]) ** 2 + (y - expected[Y]) ** 2) / (2 * spread * spread)
        for view in range(scores.shape[1]):
            score += _SHARPNESS * scores[i, view]
        score -= _OVERLAP_COST * _crowding(bodies, me, x, y, base, top)
        if stretch > 0:
            change = abs(top - expected[TOP]) + abs(base - expected[BASE])
            score -= _RESHAPING_COST * (change + abs(trials[i, SIZE] - expected[SIZE])) / stretch
            score -= _OFF_FLOOR_COST * (min(base / 0.2, 1.0) + base)
            score -= _FOLDING_COST * abs(top - base - trials[i, SIZE])
            score -= _ODD_SIZE_COST * abs(trials[i, SIZE] - STATURE)
        totals[i] = score
    best = int(np.argmax(totals))
    if stretch == 0 and me < len(colours.wanted) and colours.wanted[me]:
        least, highest = totals[best] - _COLOUR_RANGE, -np.inf
        for _ in range(_FINALISTS):
            i = int(np.argmax(totals))
            if totals[i] > least:
                score = totals[i] + colour_log_likelihood(evidence, colours, bodies, me, trials[i])
                if score > highest:
                    best, highest = i, score
                totals[i] = -np.inf
    moved = math.hypot(trials[best, X] - bodies[me, X], trials[best, Y] - bodies[me, Y])
    for k in range(NUMBERS):
        bodies[me, k] = trials[best, k]
    return moved


@inline
def _crowding(bodies: np.ndarray, me: int, x: float, y: float, base: float, top: float) -> float:
    cost = 0.0
    for other in range(len(bodies)):
        dx, dy = bodies[other, X] - x, bodies[other, Y] - y
        if other != me and dx * dx + dy * dy < PERSONAL_SPACE**2:
            shared = min(top, bodies[other, TOP]) - max(base, bodies[other, BASE])
            closeness = 1 - math.sqrt(dx * dx + dy * dy) / PERSONAL_SPACE
            cost += closeness * min(max(shared, 0.0), 1.0)
    return cost


def fit_last(
    evidence: Evidence,
    bodies: np.ndarray,
    stretch: float = 0.0,
    heights: tuple[float, float] = (0.0, math.inf),
) -> None:
    """Add the last of the bodies to the coverage, and fit it near where it is."""
    reaches = np.full(len(bodies), -1.0)
    reaches[-1] = 0
    set_covered(evidence, bodies[-1], True)
    spreads = np.full(len(bodies), PERSONAL_SPACE)
    ascend(evidence, NO_COLOURS, bodies, bodies.copy(), spreads, reaches, stretch, heights)
