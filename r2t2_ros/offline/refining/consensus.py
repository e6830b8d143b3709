"""One set of tracks from the forward and the backward pass.

Where they disagree, the right one is the one that joins up: a tracker slides into an error
smoothly, but leaves it with a jump. So a minimum-cost flow chooses among their pieces.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from ...geometry.kalman import Motion
from ...methods.shared.paths import disjoint_paths
from ...scene import Scene
from ..linking.gaps import gap_costs
from ..linking.tracklets import frames_of, from_rows, period_of
from ..rows import TENTATIVE
from .pieces import crossing_costs, unbroken

_AGREEMENT = 0.6  # metres
_AGREED, _DISPUTED = 4.0, 0.6  # what a second of a track is worth
_SAME_TRACK = 2.0  # in favour of what either pass did
_LONGEST_GAP = 2.0


def consensus(
    scene: Scene, rows: np.ndarray, clock: np.ndarray, motion: Motion
) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the rows to keep, and those rows, with an id for each unbroken track."""
    partners = _partners(rows)
    own = np.flatnonzero((rows["id"] > 0) | (partners < 0))
    fused, others, agreed = rows[own], rows[partners[own]], partners[own] >= 0
    fused["position"][agreed] = (fused["position"] + others["position"])[agreed] / 2
    fused["state"][agreed] = np.maximum(fused["state"], others["state"])[agreed]
    names = np.sort(np.column_stack([fused["id"], np.where(agreed, others["id"], 0)]), axis=1)
    fused["id"] = np.unique(names, axis=0, return_inverse=True)[1].ravel()

    pieces = unbroken(fused, clock)
    firsts, lasts = ([piece[end] for piece in pieces] for end in (0, -1))
    seconds = np.diff(clock["time"], append=clock["time"][-1] + period_of(clock["time"]))
    seconds = np.minimum(seconds, 1.0)[np.searchsorted(clock["time"], fused["time"])]
    worth = np.where(agreed, _AGREED, _DISPUTED) * seconds / (1 + (fused["state"] == TENTATIVE))
    tracklets = from_rows(fused["time"], fused["position"][:, :2], pieces)
    pairs, costs = gap_costs(tracklets, motion, _LONGEST_GAP)
    before, after = names[lasts][pairs[:, 0]], names[firsts][pairs[:, 1]]
    same = ((before == after) & (before != 0)).any(axis=1)
    pauses = np.diff(clock["time"], prepend=-np.inf, append=np.inf) > _LONGEST_GAP
    paths = disjoint_paths(
        -np.array([worth[piece].sum() for piece in pieces]),
        crossing_costs(scene, fused[firsts], clock["time"][pauses[:-1]]),
        crossing_costs(scene, fused[lasts], clock["time"][pauses[1:]]),
        pairs,
        np.maximum(costs - _SAME_TRACK * same, 0),
    )
    fused["id"] = 0
    for number, path in enumerate(paths, 1):
        fused["id"][np.concatenate([pieces[piece] for piece in path])] = number
    return own[fused["id"] > 0], fused[fused["id"] > 0]


def _partners(rows: np.ndarray) -> np.ndarray:
    """For each row, the row of the other pass that shows the same person, or −1."""
    partners, places = np.full(len(rows), -1), rows["position"][:, :2]
    for frame in frames_of(rows["time"]):
        forward, backward = frame[rows["id"][frame] > 0], frame[rows["id"][frame] < 0]
        distances = np.minimum(cdist(places[forward], places[backward]), _AGREEMENT)
        a, b = linear_sum_assignment(distances)
        near = distances[a, b] < _AGREEMENT
        partners[forward[a[near]]], partners[backward[b[near]]] = (
            backward[b[near]],
            forward[a[near]],
        )
    return partners
