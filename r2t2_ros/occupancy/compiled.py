"""The CPU back end: sparse, coarse to fine, and compiled."""

from collections.abc import Sequence

import numpy as np

from ..data import Foreground
from ..geometry.grid import VoxelGrid
from .boxes import CELL
from .carve import carve_blocks, collect_columns
from .density import draw_density
from .projection import BLOCK, block_shape
from .rules import Ballot, Torso
from .search import find_blocks, integrate_labels
from .tables import Tables, lay_out
from .volume import Volume

#: Whether each of the 16 sets of labels holds each label.
_IN_SET = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(bool)
_BEYOND_ANY_VOTE = 2**30


class CompiledBackend:
    """Rejects empty space in large pieces, and votes only on the voxels that are left."""

    def __init__(self, grid: VoxelGrid, torso: Torso) -> None:
        self._grid, self._torso = grid, torso
        self._tables = Tables(grid)
        ny, nx = block_shape(grid)[:2]
        self._hull = np.zeros((ny, nx, torso.bits.shape[1], BLOCK**2), np.uint64)
        self._touched = np.zeros((ny, nx), bool)
        self._make_room_for_masks()

    def step(self, views: Sequence[Foreground | None], ballot: Ballot) -> Volume:
        """The volume that these views give."""
        if self._tables.follow(views):
            self._make_room_for_masks()
        lay_out(views, self._masks)
        integrate_labels(self._masks, ballot.heard, self._integrals)
        self._carve(self._tables.roots, ballot)
        columns, bits = self._collect()
        top = np.zeros(self._grid.counts[1::-1], np.float32)
        for layers, share in zip(self._torso.bits, self._torso.shares, strict=True):
            draw_density(columns, bits, layers, share, self._torso.reach, top)
        return Volume(self._grid, top, columns, bits)

    def _make_room_for_masks(self) -> None:
        self._masks = self._tables.blank_masks()
        cameras, height, width = self._masks.shape
        self._integrals = np.zeros((cameras, height // CELL + 1, width // CELL + 1), np.uint64)

    def _carve(self, roots: np.ndarray, ballot: Ballot) -> None:
        tables, heard, min_views = self._tables, ballot.heard, ballot.min_views
        votes = ballot.votes[heard, None]
        best = np.where(_IN_SET, votes, -_BEYOND_ANY_VOTE).max(axis=2)
        worst = np.where(_IN_SET, votes, _BEYOND_ANY_VOTE).min(axis=2)
        blocks, labels = find_blocks(
            roots, tables.levels, tables.boxes, self._integrals, heard, best, min_views
        )
        carve_blocks(
            blocks, labels, tables.corners, self._masks, heard, ballot.votes, worst,
            min_views, self._hull, self._touched,
        )  # fmt: skip

    def _collect(self) -> tuple[np.ndarray, np.ndarray]:
        most = np.count_nonzero(self._touched) * BLOCK**2
        columns, bits = np.empty(most, np.int32), np.empty((most, self._hull.shape[2]), np.uint64)
        count = collect_columns(self._hull, self._touched, self._grid.counts, columns, bits)
        return columns[:count], bits[:count]
