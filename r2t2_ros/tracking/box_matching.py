"""Which boxes of several views show the same person: one box for one person in each view.

From each box, and from each known person, a hypothesis grows by taking the likeliest box of every
other view. The best hypotheses are kept greedily. The Hungarian method then deals each view's boxes
out again, given what the other views say.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry.lens import FOCAL, project_point
from ..jit import kernel
from .box_model import IMPOSSIBLE, TYPICAL_HEIGHT, absorb

_ANYWHERE, _ANY_HEIGHT = 6.0, 0.15  # metres: the standard deviations of a stranger's place and top
_HALF_WIDTH = 0.22  # metres
_TOO_SMALL, _LARGE_ENOUGH = 20.0, 50.0  # pixels of height, between which a detector starts to work
_SEEDS = 4  # boxes from which a known person's hypotheses start
_ROUNDS = 2
_HIDDEN = 0.45  # how plain someone counts as, behind another box: most are found even so
_ONE_PLACE = 0.35  # metres within which a stranger is a double of someone

# These are log-likelihoods.
_MISS_COST = 1.0  # for a person in plain view without a box
_STRANGER_GAIN = 1.0  # People come by more often than one in all of `_ANYWHERE`.
_LEAST_GAIN = 0.3  # for which a box joins a person


class Boxes(NamedTuple):
    """The boxes of one moment, view after view, for the kernels."""

    cameras: np.ndarray
    windows: np.ndarray
    starts: np.ndarray  #: Where each view's boxes begin, and at last their number.
    edges: np.ndarray  #: (n, 4), in pixels.
    equations: np.ndarray
    guesses: np.ndarray  #: (n, 2): a rough place for each box.
    odds: np.ndarray  #: The log-odds that each shows a person of its own.


def match(boxes: Boxes, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A belief for each `known` one and then for strangers, and the box or −1 of each view."""
    priors, members = _choose(boxes, known)
    for _ in range(_ROUNDS):
        for view in range(members.shape[1]):
            gains = np.maximum(_gains(boxes, priors, members, view) - _LEAST_GAIN, 0)
            people, chosen = linear_sum_assignment(gains, maximize=True)
            members[:, view] = -1
            members[people, view] = np.where(gains[people, chosen], boxes.starts[view] + chosen, -1)
    return priors, members


@kernel
def stranger(x: float, y: float) -> np.ndarray:
    """The belief in someone unknown, somewhere around a place."""
    belief = np.zeros((4, 3))
    belief[0, 0], belief[0, 1], belief[0, 2] = x, y, TYPICAL_HEIGHT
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
def _gain(boxes: Boxes, belief: np.ndarray, box: int, work: np.ndarray) -> float:
    for i in range(4):
        for j in range(3):
            work[0, i, j] = belief[i, j]
    return absorb(work[0], boxes.equations[box], work[1]) + boxes.odds[box]


@kernel
def _gains(boxes: Boxes, priors: np.ndarray, members: np.ndarray, view: int) -> np.ndarray:
    """What each person would gain by each box of one view."""
    first, last, work = boxes.starts[view], boxes.starts[view + 1], np.empty((2, 4, 3))
    gains = np.empty((len(priors), last - first))
    for i in range(len(priors)):
        belief = posterior(boxes, priors[i], members[i], view)
        alone = belief[1, 0] >= _ANYWHERE**2  # A stranger with no other box keeps this one or none.
        for box in range(first, last):
            gains[i, box - first] = _gain(boxes, belief, box, work)
            if alone:
                gains[i, box - first] = max(gains[i, box - first], 2 * _LEAST_GAIN) * (
                    box == members[i, view]
                )
    return gains


@kernel
def _grow(
    boxes: Boxes, belief: np.ndarray, seed: int, taken: np.ndarray, members: np.ndarray
) -> float:
    """Update a belief with a seed, and then with the best free boxes. Returns the total gain."""
    total, work = 0.0, np.empty((2, 4, 3))
    for view in range(len(members)):
        members[view] = -1
    while seed >= 0:
        total += absorb(belief, boxes.equations[seed], work[1]) + boxes.odds[seed]
        for view in range(len(members)):
            if boxes.starts[view] <= seed < boxes.starts[view + 1]:
                members[view] = seed
        seed, most = -1, _LEAST_GAIN
        for view in range(len(members)):
            for box in range(boxes.starts[view], boxes.starts[view + 1] * (members[view] < 0)):
                gain = IMPOSSIBLE if taken[box] else _gain(boxes, belief, box, work)
                if gain > most:
                    seed, most = box, gain
    for view in range(len(members)):
        if members[view] < 0:
            total -= (
                _MISS_COST * visibility(boxes, view, belief[0, 0], belief[0, 1], belief[0, 2])[1]
            )
    return total


@kernel
def _seeds(boxes: Boxes, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Whom each hypothesis is of, with −1 for a stranger, and the box that it starts from."""
    count, each, work = len(boxes.odds), _SEEDS + len(boxes.cameras), np.empty((2, 4, 3))
    whom, seeds = np.full(count + each * len(known), -1), np.arange(count + each * len(known))
    gains, used = np.empty(count), count
    for person in range(len(known) if count else 0):
        for box in range(count):
            gains[box] = _gain(boxes, known[person], box, work)
        for _ in range(each):
            best = np.argmax(gains)
            if gains[best] > 0:
                whom[used], seeds[used], gains[best] = person, best, 0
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
            totals[h] += _STRANGER_GAIN * (person < 0)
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
