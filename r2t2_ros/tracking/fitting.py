"""Moving bodies so that together they best explain the masks.

Each body in turn is lifted out and put back where it explains most of what the others leave. A
ghost of the hull lies wholly behind or before real people in every view, and so earns nothing.
"""

import math

import numpy as np

from ..geometry.body import BASE, STATURE, TOP, X, Y
from ..jit import inline, kernel
from .evidence import Evidence, gains, paint
from .palette import NO_COLOURS, Palette, likeness

ELBOW_ROOM = 0.4  #: Metres within which two bodies begin to push each other away.

# Costs are log-likelihoods.
_SHARPNESS = 8.0  # per unit of gain
_OVERLAP_COST = 12.0  # for two bodies in one place
_RESHAPING_COST = 0.4  # for the largest change of shape
_OFF_FLOOR_COST = 2.0  # Hidden legs must not be taken for a jump,
_ODD_LENGTH_COST = 2.0  # nor a hidden head for a crouch.

_COARSE_STEP, _FINE_STEP = 0.18, 0.045  # metres; the coarse one is half a body's width
_FINALISTS, _COLOUR_RANGE = 10, 4.0  # Colour decides between so many trials, this near the best.
_MOST_STEPS = 8
_CLIMBS = 3  # Times that the fine search moves on, when its best point is on its rim.
_SHORTEST, _LONGEST = 0.55, 2.1
#: Changes of base and top that are tried, as shares of the largest.
_RESHAPINGS = np.array(
    [(0, 0)]
    + [(b * s, t * s) for s in (-1, -0.35, 0.35, 1) for b, t in ((0, 1), (1, 1), (1, 0))]
    + [(-99, 0)]
)


@kernel
def settle(
    evidence: Evidence,
    palette: Palette,
    bodies: np.ndarray,
    expected: np.ndarray,
    spreads: np.ndarray,
    reaches: np.ndarray,
    stretch: float,
) -> None:
    """Fit painted bodies (n, 4) again, one after the other.

    Each is held to where it is `expected` with a standard deviation from `spreads`, is searched for
    as far as its entry in `reaches` (if negative, not at all), and may move its ends by `stretch`.
    """
    for me in range(len(bodies)):
        if reaches[me] < 0:
            continue
        paint(evidence, bodies[me], False)
        step = max(_COARSE_STEP, reaches[me] / _MOST_STEPS)
        steps = int(reaches[me] / step)
        for _ in range(_CLIMBS + (steps > 0)):
            fine = steps == 0
            trials = _disc(bodies[me], _FINE_STEP if fine else step, 2 if fine else steps)
            moved = _take_best(
                evidence, palette, bodies, me, trials, expected[me], spreads[me], 0.0
            )
            if fine and moved < 1.9 * _FINE_STEP:
                break
            steps = 0
        if stretch > 0:
            trials = _reshaped(bodies[me], stretch)
            _take_best(evidence, palette, bodies, me, trials, expected[me], spreads[me], stretch)
        paint(evidence, bodies[me], True)


@kernel
def own_gains(evidence: Evidence, bodies: np.ndarray) -> np.ndarray:
    """What each painted body explains in each view that no other does: (n, views)."""
    earned = np.empty((len(bodies), len(evidence.cameras)))
    for me in range(len(bodies)):
        own = gains(evidence, bodies[me : me + 1], np.bool_(False), np.int64(1))
        for view in range(own.shape[1]):
            earned[me, view] = own[0, view]
    return earned


@kernel
def _disc(body: np.ndarray, step: float, steps: int) -> np.ndarray:
    trials, count = np.empty(((2 * steps + 1) ** 2, 4)), 0
    for i in range(-steps, steps + 1):
        for j in range(-steps, steps + 1):
            if i * i + j * j <= steps * steps + (steps == 1):
                trials[count, X], trials[count, Y] = body[X] + i * step, body[Y] + j * step
                trials[count, BASE], trials[count, TOP] = body[BASE], body[TOP]
                count += 1
    return trials[:count]


@kernel
def _reshaped(body: np.ndarray, stretch: float) -> np.ndarray:
    trials = np.empty((len(_RESHAPINGS), 4))
    for i in range(len(trials)):
        base = max(body[BASE] + stretch * _RESHAPINGS[i, 0], 0.0)
        top = min(max(body[TOP] + stretch * _RESHAPINGS[i, 1], base + _SHORTEST), base + _LONGEST)
        trials[i, X], trials[i, Y], trials[i, BASE], trials[i, TOP] = body[X], body[Y], base, top
    return trials


@kernel
def _take_best(
    evidence: Evidence,
    palette: Palette,
    bodies: np.ndarray,
    me: int,
    trials: np.ndarray,
    expected: np.ndarray,
    spread: float,
    stretch: float,
) -> float:
    """Replace a body by the best of its trials. Returns how far that moved it."""
    earned, scores = gains(evidence, trials, np.bool_(True), np.int64(0)), np.empty(len(trials))
    for i in range(len(trials)):
        x, y, base, top = trials[i, X], trials[i, Y], trials[i, BASE], trials[i, TOP]
        score = -((x - expected[X]) ** 2 + (y - expected[Y]) ** 2) / (2 * spread * spread)
        for view in range(earned.shape[1]):
            score += _SHARPNESS * earned[i, view]
        score -= _crowding(bodies, me, x, y, base, top)
        if stretch > 0:
            change = abs(top - expected[TOP]) + abs(base - expected[BASE])
            score -= _RESHAPING_COST * change / stretch
            score -= _OFF_FLOOR_COST * (min(base / 0.2, 1.0) + base)
            score -= _ODD_LENGTH_COST * abs(top - base - STATURE)
        scores[i] = score
    best = int(np.argmax(scores))
    if stretch == 0 and me < len(palette.wanted) and palette.wanted[me]:
        least, highest = scores[best] - _COLOUR_RANGE, -np.inf
        for _ in range(_FINALISTS):
            i = int(np.argmax(scores))
            if scores[i] > least:
                score = scores[i] + likeness(evidence, palette, bodies, me, trials[i])
                if score > highest:
                    best, highest = i, score
                scores[i] = -np.inf
    moved = math.sqrt(
        (trials[best, X] - bodies[me, X]) ** 2 + (trials[best, Y] - bodies[me, Y]) ** 2
    )
    for k in range(4):
        bodies[me, k] = trials[best, k]
    return moved


@inline
def _crowding(bodies: np.ndarray, me: int, x: float, y: float, base: float, top: float) -> float:
    cost = 0.0
    for other in range(len(bodies)):
        dx, dy = bodies[other, X] - x, bodies[other, Y] - y
        if other != me and dx * dx + dy * dy < ELBOW_ROOM**2:
            shared = min(top, bodies[other, TOP]) - max(base, bodies[other, BASE])
            closeness = 1 - math.sqrt(dx * dx + dy * dy) / ELBOW_ROOM
            cost += _OVERLAP_COST * closeness * min(max(shared, 0.0), 1.0)
    return cost


def settle_last(evidence: Evidence, bodies: np.ndarray, stretch: float) -> None:
    """Paint the last of the bodies, and fit it near where it is."""
    reaches = np.full(len(bodies), -1.0)
    reaches[-1] = 0
    paint(evidence, bodies[-1], True)
    settle(
        evidence,
        NO_COLOURS,
        bodies,
        bodies.copy(),
        np.full(len(bodies), ELBOW_ROOM),
        reaches,
        stretch,
    )
