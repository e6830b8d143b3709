"""Which boxes of several views show the same person: one box for one person in each view.

From each box, and from each known person, a hypothesis grows by taking the likeliest box of every
other view. The best hypotheses are kept greedily. The Hungarian method then deals each view's boxes
out again, given what the other views say.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry.body import STATURE
from ..geometry.lens import FOCAL, project_point
from ..jit import kernel
from .box_model import IMPOSSIBLE, absorb, copy_belief, in_line

_ANYWHERE, _ANY_HEIGHT = 6.0, 0.15  # metres: the standard deviations of a stranger's place and top
_HALF_WIDTH = 0.22  # metres
_TOO_SMALL, _LARGE_ENOUGH = 20.0, 50.0  # pixels of height, between which a detector starts to work
_SEEDS = 4  # boxes from which a known person's hypotheses start
_ROUNDS = 2
_HIDDEN = 0.45  # how plain someone counts as, behind another box: most are found even so
_ONE_PLACE = 0.35  # metres within which a stranger is a double of someone

# These are log-likelihoods.
_MISS_COST = 1.0  # for a person in plain view without a box
_STRANGER_BONUS = 1.0  # People come by more often than one in all of `_ANYWHERE`.
_JOINS = 0.3  # from which a box joins a person
_HOPELESS = -3.0  # below which a growing hypothesis does not try a box again


class Boxes(NamedTuple):
    """The boxes of one moment, view after view, for the kernels."""

    cameras: np.ndarray
    windows: np.ndarray
    starts: np.ndarray  #: Where each view's boxes begin, and at last their number.
    views: np.ndarray  #: Of each box.
    edges: np.ndarray  #: (n, 4), in pixels.
    equations: np.ndarray
    guesses: np.ndarray  #: (n, 2): a rough place for each box.
    odds: np.ndarray  #: The log-odds that each shows a person of its own.


def match(boxes: Boxes, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A belief for each `known` one and then for strangers, and the box or −1 of each view."""
    priors, members = _choose(boxes, known)
    for _ in range(_ROUNDS):
        for view in range(members.shape[1]):
            ratios = np.maximum(_view_ratios(boxes, priors, members, view) - _JOINS, 0)
            people, chosen = linear_sum_assignment(ratios, maximize=True)
            members[:, view] = -1
            members[people, view] = np.where(
                ratios[people, chosen], boxes.starts[view] + chosen, -1
            )
    return priors, members


@kernel
def stranger(x: float, y: float) -> np.ndarray:
    """The belief in someone unknown, somewhere around a place."""
    belief = np.zeros((4, 3))
    belief[0, 0], belief[0, 1], belief[0, 2] = x, y, STATURE
    belief[1, 0], belief[2, 1], belief[3, 2] = _ANYWHERE**2, _ANYWHERE**2, _ANY_HEIGHT**2
    return belief


@kernel
def posterior(boxes: Boxes, prior: np.ndarray, members: np.ndarray, without: int) -> np.ndarray:
    """A belief after its boxes, the surest first, but for the one of the view `without`."""
    belief, scratch, done = prior.copy(), np.empty((4, 3)), members < 0
    for _ in range(len(members)):
        best = -1
        for view in range(len(members)):
            free = view != without and not done[view]
            if free and (best < 0 or boxes.odds[members[view]] > boxes.odds[members[best]]):
                best = view
        if best >= 0:
            absorb(belief, boxes.equations[members[best]], scratch)
            done[best] = True
    return belief


@kernel
def visibility(boxes: Boxes, view: int, x: float, y: float, top: float) -> tuple[float, float]:
    """The share of a body inside a view's window, and how plainly a detector would see it there.

    Whatever has a box of its own may hide it, or may have been taken for it.
    """
    camera, window = boxes.cameras[view], boxes.windows[view]
    u0, v0, _ = project_point(camera, x, y, 0.1 * top)
    u1, v1, depth = project_point(camera, x, y, 0.9 * top)
    if np.isnan(u0 + u1):
        return 0.0, 0.0
    half = _HALF_WIDTH * camera[FOCAL] / depth
    body = (min(u0, u1) - half, min(v0, v1) - half / 2, max(u0, u1) + half, max(v0, v1) + half / 2)
    inside, clear = _covered(body, window), 1.0
    for box in range(boxes.starts[view], boxes.starts[view + 1]):
        clear *= 1 - _covered(body, boxes.edges[box])
    size = (max(body[2] - body[0], body[3] - body[1]) - _TOO_SMALL) / (_LARGE_ENOUGH - _TOO_SMALL)
    return inside, inside**2 * (_HIDDEN + (1 - _HIDDEN) * clear**2) * min(max(size, 0.0), 1.0)


@kernel
def _covered(body: tuple[float, float, float, float], box: np.ndarray) -> float:
    width = max(min(body[2], box[2]) - max(body[0], box[0]), 0.0)
    height = max(min(body[3], box[3]) - max(body[1], box[1]), 0.0)
    return width * height / ((body[2] - body[0]) * (body[3] - body[1]))


@kernel
def _ratios(boxes: Boxes, belief: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The log-likelihood ratio of each `wanted` box's showing a body."""
    equations, odds, ratios = boxes.equations, boxes.odds, np.full(len(wanted), IMPOSSIBLE)
    trial, scratch = np.empty((4, 3)), np.empty((4, 3))
    for k in range(len(wanted)):
        if in_line(belief, equations, wanted[k]):
            copy_belief(belief, trial)
            ratios[k] = absorb(trial, equations[wanted[k]], scratch) + odds[wanted[k]]
    return ratios


@kernel
def _view_ratios(boxes: Boxes, priors: np.ndarray, members: np.ndarray, view: int) -> np.ndarray:
    """Those of each person and each box of one view, given the person's other boxes."""
    own = np.arange(boxes.starts[view], boxes.starts[view + 1])
    ratios = np.empty((len(priors), len(own)))
    for i in range(len(priors)):
        belief = posterior(boxes, priors[i], members[i], view)
        alone = belief[1, 0] >= _ANYWHERE**2  # A stranger with no other box keeps this one or none.
        for k, ratio in enumerate(_ratios(boxes, belief, own)):
            ratios[i, k] = max(ratio, 2 * _JOINS) * (own[k] == members[i, view]) if alone else ratio
    return ratios


@kernel
def _grow(
    boxes: Boxes, belief: np.ndarray, seed: int, taken: np.ndarray, members: np.ndarray
) -> float:
    """Update a belief with a seed, and then with the best free boxes. Returns the total ratio."""
    total, scratch, free, views = 0.0, np.empty((4, 3)), np.flatnonzero(~taken), boxes.views
    for view in range(len(members)):
        members[view] = -1
    while seed >= 0:
        total += absorb(belief, boxes.equations[seed], scratch) + boxes.odds[seed]
        members[views[seed]] = seed
        free = free[views[free] != views[seed]]
        ratios = _ratios(boxes, belief, free)
        seed = free[ratios.argmax()] if len(free) and ratios.max() > _JOINS else -1
        free = free[ratios > _HOPELESS]
    for view in range(len(members)):
        if members[view] < 0:
            total -= (
                _MISS_COST * visibility(boxes, view, belief[0, 0], belief[0, 1], belief[0, 2])[1]
            )
    return total


@kernel
def _seeds(boxes: Boxes, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whom each hypothesis is of, with −1 for a stranger, and the box that it starts from."""
    count, each = len(boxes.odds), _SEEDS + len(boxes.cameras)
    whom, seeds = np.full(count + each * len(known), -1), np.arange(count + each * len(known))
    used = count
    for person in range(len(known) if count else 0):
        ratios = _ratios(boxes, known[person], np.arange(count))
        for _ in range(each):
            best = np.argmax(ratios)
            if ratios[best] > 0:
                whom[used], seeds[used], ratios[best] = person, best, 0
                used += 1
    return whom[:used], seeds[:used]


@kernel
def _choose(boxes: Boxes, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Keep the best hypothesis again and again. One that has lost a box grows anew first."""
    (whom, seeds), count, views = _seeds(boxes, known), len(known), len(boxes.cameras)
    priors, places = np.empty((count + len(seeds), 4, 3)), np.full((count + len(seeds), 2), 1e9)
    members = np.full((len(priors), views), -1)
    for person in range(count):
        priors[person] = known[person]
    totals, grown = np.full(len(seeds), -IMPOSSIBLE), np.full((len(seeds), views), -1)
    ends, taken = np.empty((len(seeds), 2)), np.zeros(len(boxes.odds), np.bool_)
    while len(seeds) and totals.max() > 0:
        h = np.argmax(totals)
        person, guess = whom[h], boxes.guesses[seeds[h]]
        if taken[seeds[h]] or (person >= 0 and places[person, 0] < 1e9):
            totals[h] = IMPOSSIBLE
            continue
        prior, stale = known[person] if person >= 0 else stranger(guess[0], guess[1]), False
        for box in grown[h]:
            stale |= box >= 0 and taken[box]
        if stale or totals[h] == -IMPOSSIBLE:
            belief = prior.copy()
            totals[h] = _grow(boxes, belief, seeds[h], taken, grown[h])
            totals[h] += _STRANGER_BONUS * (person < 0)
            ends[h, 0], ends[h, 1] = belief[0, 0], belief[0, 1]
            continue
        totals[h], crowded = IMPOSSIBLE, False
        for other in range(count):
            dx, dy = places[other, 0] - ends[h, 0], places[other, 1] - ends[h, 1]
            crowded |= dx * dx + dy * dy < _ONE_PLACE**2
        if person < 0:
            if crowded:
                continue
            person, count = count, count + 1
            priors[person] = stranger(ends[h, 0], ends[h, 1])
        places[person, 0], places[person, 1] = ends[h, 0], ends[h, 1]
        for view in range(views):
            members[person, view] = grown[h, view]
            if grown[h, view] >= 0:
                taken[grown[h, view]] = True
    return priors[:count], members[:count]
