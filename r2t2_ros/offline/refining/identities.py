"""Who is who, over a whole recording."""

import numpy as np

from ...geometry.kalman import Motion
from ...scene import Scene
from ..linking.gaps import gap_costs
from ..linking.tracklets import from_rows
from .descriptors import Descriptors
from .grouping import Problem, group
from .likeness import learn_likeness, saturated
from .pieces import crossing_costs

_ROUNDS = 3  # of learning the descriptors and grouping by them
_BATCH = 400  # pieces that are grouped at once
_STRANGER = 2.0  # what it costs to be someone new rather than someone back
_UNBROKEN = 0.45  # seconds between rows within which a track has no gap
_MID_TRACK = 200.0  # the cost of coming or going between such rows
_SAME_TRACK = 2.0  # in favour of what the tracker did
_LONGEST_GAP = 8.0
_SLACK = 1.5  # metres by which someone may seem to outrun `tracking.max_speed`


class Identities:
    """Groups the pieces of a recording's tracks into people."""

    def __init__(
        self, scene: Scene, rows: np.ndarray, pieces: list[np.ndarray], motion: Motion
    ) -> None:
        self._settings, self._pieces, self._rows = scene.settings.tracking, pieces, len(rows)
        self._starts, self._ends = (rows[[piece[end] for piece in pieces]] for end in (0, -1))
        self._entries = crossing_costs(scene, self._starts, rows["time"].min())
        self._exits = crossing_costs(scene, self._ends, rows["time"].max())
        # A piece that was only cut goes on as someone, however their clothes change.
        order = np.lexsort((self._starts["time"], self._starts["id"]))
        ends, starts = self._ends[order[:-1]], self._starts[order[1:]]
        joined = (ends["id"] == starts["id"]) & (starts["time"] - ends["time"] < _UNBROKEN)
        self._exits[order[:-1][joined]] = self._entries[order[1:][joined]] = _MID_TRACK
        tracklets = from_rows(rows["time"], rows["position"][:, :2], pieces)
        self._pairs, costs = gap_costs(tracklets, motion, _LONGEST_GAP)
        same = self._ends["id"][self._pairs[:, 0]] == self._starts["id"][self._pairs[:, 1]]
        self._moves = _SAME_TRACK * same - costs

    def people(self, descriptors: Descriptors) -> list[np.ndarray]:
        """Each person's pieces, in order. At first each piece is someone else."""
        piece_of = np.full(self._rows, -1)
        for number, piece in enumerate(self._pieces):
            piece_of[piece] = number
        piece_of, owners = piece_of[descriptors.rows], np.arange(len(self._pieces))
        for _ in range(_ROUNDS if len(descriptors.rows) else 1):
            likeness = learn_likeness(descriptors, owners[piece_of])
            evidence = saturated(likeness.sums(piece_of, len(self._pieces)))
            people = self._group(evidence, likeness.spread)
            for number, person in enumerate(people):
                owners[person] = number
        return people

    def _group(self, evidence: np.ndarray, spread: np.ndarray) -> list[np.ndarray]:
        """Go batch by batch, so that time and memory stay in proportion to the recording.

        In a batch, each person from before who is still remembered stands as one piece.
        """
        forgotten: list[np.ndarray] = []
        known: list[np.ndarray] = []
        for first in range(0, len(evidence), _BATCH):
            known.sort(key=lambda person: -self._ends["time"][person[-1]])
            away = self._starts["time"][first] - self._ends["time"][[p[-1] for p in known]]
            present = np.count_nonzero(away <= _LONGEST_GAP)
            kept = min(
                np.count_nonzero(away <= self._settings.memory), self._settings.gallery + present
            )
            forgotten += known[max(kept, present) :]
            new = np.arange(first, min(first + _BATCH, len(evidence)))
            units = known[: max(kept, present)] + list(new[:, None])
            heads, tails = (np.array([unit[end] for unit in units]) for end in (0, -1))
            problem = Problem(
                self._links(tails, heads, heads >= first),
                -self._entries[heads] - _STRANGER,
                -self._exits[tails],
                np.array([evidence[unit].sum(axis=0) for unit in units]),
                spread,
            )
            known = [np.concatenate([units[n] for n in person]) for person in group(problem)]
        return sorted(forgotten + known, key=lambda person: person[0])

    def _links(self, tails: np.ndarray, heads: np.ndarray, open_: np.ndarray) -> np.ndarray:
        """The likelier of walking on, and of vanishing and coming back."""
        ends, starts = self._ends[tails, None], self._starts[heads]
        away = starts["time"] - ends["time"]
        distance = np.linalg.norm((starts["position"] - ends["position"])[..., :2], axis=-1)
        links = -self._exits[tails, None] - self._entries[heads]
        links[away > self._settings.memory * self._settings.colour] = -np.inf
        places = np.full((2, len(self._pieces)), -1)
        places[0, tails] = places[1, heads] = np.arange(len(tails))
        a, b = places[0, self._pairs[:, 0]], places[1, self._pairs[:, 1]]
        here = (a >= 0) & (b >= 0)
        np.maximum.at(links, (a[here], b[here]), self._moves[here])
        possible = (away > 0) & (distance <= _SLACK + self._settings.max_speed * away) & open_
        return np.where(possible, links, -np.inf)
