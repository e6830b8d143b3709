"""The CPU back end: sparse, coarse to fine, and compiled."""

from collections.abc import Sequence

import numpy as np

from ..data import Foreground
from ..geometry.grid import VoxelGrid
from ..threads import parallel_map, thread_count
from ..volume import Volume
from .boxes import CELL
from .carve import carve_blocks
from .columns import collect_columns
from .density import draw_density
from .projection import BLOCK, block_shape
from .rules import Ballot, Torso
from .search import find_blocks, integrate_labels
from .tables import Tables, lay_out

#: Whether each of the 16 sets of labels holds each label.
_IN_SET = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(bool)
_BEYOND_ANY_VOTE = 2**30
_BLOCKS_PER_THREAD = 1500  # Less work than this does not pay for waking a thread.
_SHARES_PER_THREAD = 2


class CompiledBackend:
    """Rejects empty space in large pieces, and votes only on the voxels that are left."""

    def __init__(self, grid: VoxelGrid, torso: Torso, threads: int = 1) -> None:
        self._grid, self._torso = grid, torso
        self._threads, self._blocks = thread_count(threads), 0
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
        threads = min(self._threads, self._blocks // _BLOCKS_PER_THREAD) or 1
        self._blocks = self._carve(ballot, threads)
        columns, bits = self._collect()
        return Volume(self._grid, self._top_view(columns, bits, threads), columns, bits)

    def _make_room_for_masks(self) -> None:
        self._masks = self._tables.blank_masks()
        cameras, height, width = self._masks.shape
        self._integrals = np.zeros((cameras, height // CELL + 1, width // CELL + 1), np.uint64)

    def _carve(self, ballot: Ballot, threads: int) -> int:
        """Returns how many blocks were voted on. No two roots share a word of the hull."""
        tables, heard, min_views = self._tables, ballot.heard, ballot.min_views
        votes = ballot.votes[heard, None]
        worst = np.where(_IN_SET, votes, _BEYOND_ANY_VOTE).min(axis=2)
        shares = 1 if threads == 1 else threads * _SHARES_PER_THREAD

        def carve(share: int) -> int:
            blocks, labels = self._search(tables.roots[share::shares].copy(), ballot)
            carve_blocks(
                blocks, labels, tables.corners, self._masks, heard, ballot.votes, worst,
                min_views, self._hull, self._touched,
            )  # fmt: skip
            return len(blocks)

        return sum(parallel_map(carve, range(shares), threads))

    def _search(self, roots: np.ndarray, ballot: Ballot) -> tuple[np.ndarray, np.ndarray]:
        levels, boxes = self._tables.levels, self._tables.boxes
        return find_blocks(
            roots, levels, boxes, self._integrals, ballot.heard, ballot.votes, ballot.min_views
        )

    def _collect(self) -> tuple[np.ndarray, np.ndarray]:
        most = np.count_nonzero(self._touched) * BLOCK**2
        columns, bits = np.empty(most, np.int32), np.empty((most, self._hull.shape[2]), np.uint64)
        count = collect_columns(self._hull, self._touched, self._grid.counts, columns, bits)
        return columns[:count], bits[:count]

    def _top_view(self, columns: np.ndarray, bits: np.ndarray, threads: int) -> np.ndarray:
        (nx, ny, _), torso = self._grid.counts, self._torso
        top = np.zeros((ny, nx), np.float32)
        if not len(columns):
            return top
        middles = (columns[len(columns) * band // threads] for band in range(1, threads))
        cuts = [0, *(int(column) // nx for column in middles), ny]  # Bands of equal work.

        def draw(band: int) -> None:
            rows = cuts[band], cuts[band + 1]
            ends = np.array([rows[0] - torso.reach, rows[1] + torso.reach], np.int32) * nx
            near = slice(*columns.searchsorted(ends))
            for layers, share in zip(torso.bits, torso.shares, strict=True):
                draw_density(columns[near], bits[near], layers, share, torso.reach, rows, top)

        parallel_map(draw, range(threads), threads)
        return top
