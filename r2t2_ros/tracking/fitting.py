"""Placing bodies so that together they best explain the masks.

Each body in turn is lifted out and put back where it explains most of what the others leave. A
ghost of the hull lies wholly behind or before real people in every view, and so earns nothing.
"""

import math

import numpy as np

from ..jit import kernel
from .evidence import Evidence, gains, paint
from .silhouette import BASE, STATURE, TOP, X, Y

SHARPNESS = 8.0  #: Log-likelihood per unit of gain.
_COARSE_STEP = 0.14  # metres; well under a body's width
_REACH = 2.6  # standard deviations of the prediction that are searched
_LENGTHS = (0.55, 2.1)
_SHAPE_STEPS = np.array([-1.0, -0.4, 0.0, 0.4, 1.0])
_OFF_FLOOR_COST = 2.0  # log-likelihood; hidden legs must not be taken for a jump
_ODD_LENGTH_COST = 2.0
ELBOW_ROOM = 0.4  #: Metres within which two bodies begin to push each other away.
_OVERLAP_COST = 12.0


@kernel
def _crowding(bodies: np.ndarray, me: int, x: float, y: float, base: float, top: float) -> float:
    cost = 0.0
    for other in range(len(bodies)):
        dx, dy = bodies[other, X] - x, bodies[other, Y] - y
        if other != me and dx * dx + dy * dy < ELBOW_ROOM**2:
            shared = min(top, bodies[other, TOP]) - max(base, bodies[other, BASE])
            closeness = 1 - math.sqrt(dx * dx + dy * dy) / ELBOW_ROOM
            cost += _OVERLAP_COST * closeness * min(max(shared, 0.0), 1.0)
    return cost


@kernel
def _move(
    evidence: Evidence,
    bodies: np.ndarray,
    me: int,
    expected: np.ndarray,
    spread: float,
    step: float,
    steps: int,
) -> None:
    """Move a body to the best point of a disc of `steps` steps around it."""
    trials, count = np.empty(((2 * steps + 1) ** 2, 4)), 0
    for i in range(-steps, steps + 1):
        for j in range(-steps, steps + 1):
            if i * i + j * j <= steps * steps + steps:
                trials[count, X], trials[count, Y] = (
                    bodies[me, X] + i * step,
                    bodies[me, Y] + j * step,
                )
                trials[count, BASE], trials[count, TOP] = bodies[me, BASE], bodies[me, TOP]
                count += 1
    earned, best = gains(evidence, trials[:count], True), -np.inf
    for i in range(count):
        x, y = trials[i, X], trials[i, Y]
        surprise = ((x - expected[X]) ** 2 + (y - expected[Y]) ** 2) / (2 * spread * spread)
        score = SHARPNESS * earned[i].sum() - surprise
        score -= _crowding(bodies, me, x, y, trials[i, BASE], trials[i, TOP])
        if score > best:
            best, bodies[me, X], bodies[me, Y] = score, x, y


@kernel
def _reshape(
    evidence: Evidence, bodies: np.ndarray, me: int, expected: np.ndarray, stretch: float
) -> None:
    """Move the two ends of a body by up to `stretch`."""
    trials, count = np.empty((3 * len(_SHAPE_STEPS) + 1, 4)), 0
    for step in _SHAPE_STEPS:
        for kind in range(3):
            base = max(bodies[me, BASE] + (stretch * step if kind > 0 else 0.0), 0.0)
            top = bodies[me, TOP] + (stretch * step if kind < 2 else 0.0)
            if kind == 0 or base != bodies[me, BASE] or (kind == 1 and step == 0):
                base = base if kind == 0 or step != 0 else 0.0
                trials[count, X], trials[count, Y] = bodies[me, X], bodies[me, Y]
                trials[count, BASE] = base
                trials[count, TOP] = min(max(top, base + _LENGTHS[0]), base + _LENGTHS[1])
                count += 1
    earned, best = gains(evidence, trials[:count], True), -np.inf
    for i in range(count):
        base, top = trials[i, BASE], trials[i, TOP]
        score = SHARPNESS * earned[i].sum()
        score -= 0.4 * (abs(top - expected[TOP]) + abs(base - expected[BASE])) / stretch
        score -= _OFF_FLOOR_COST * (min(base / 0.2, 1.0) + base)
        score -= _ODD_LENGTH_COST * abs(top - base - STATURE)
        if score > best:
            best, bodies[me, BASE], bodies[me, TOP] = score, base, top


@kernel
def refit(
    evidence: Evidence,
    bodies: np.ndarray,
    me: int,
    expected: np.ndarray,
    spread: float,
    stretch: float,
    wide: bool,
) -> None:
    """Fit one painted body again, near where it is `expected` within `spread` metres."""
    paint(evidence, bodies[me], False)
    if wide:
        step = max(_COARSE_STEP, _REACH * spread / 8)
        _move(evidence, bodies, me, expected, spread, step, max(round(_REACH * spread / step), 1))
    _move(evidence, bodies, me, expected, spread, _COARSE_STEP / 3, 2)
    if stretch > 0:
        _reshape(evidence, bodies, me, expected, stretch)
    paint(evidence, bodies[me], True)


@kernel
def own_gains(evidence: Evidence, bodies: np.ndarray) -> np.ndarray:
    """What each painted body explains in each view that no other does: (n, views)."""
    earned = np.empty((len(bodies), len(evidence.cameras)))
    for me in range(len(bodies)):
        paint(evidence, bodies[me], False)
        earned[me] = gains(evidence, bodies[me : me + 1], False)[0]
        paint(evidence, bodies[me], True)
    return earned
