"""The result of the occupancy stage, and what is left of it once the tracks are known."""

from dataclasses import dataclass

import numpy as np

from .geometry.grid import VoxelGrid

WORD = 64  #: Layers in one word of a column.
OBSTACLE = 0  #: The id of whatever is no reported person.


def pack_layers(layers: np.ndarray) -> np.ndarray:
    """Booleans (n, nz) as uint64 (n, words)."""
    padded = np.pad(layers, ((0, 0), (0, -layers.shape[1] % WORD)))
    return np.packbits(padded, axis=1, bitorder="little").view("<u8")


@dataclass(frozen=True, eq=False)
class Volume:
    """The visual hull, as the few columns of voxels that hold any of it, and its top view."""

    grid: VoxelGrid
    top: np.ndarray  #: float32 [y, x]: the largest mass density over the height levels, 0 to 1.
    columns: np.ndarray  #: int32 (n,), ascending: `y * nx + x` of each column that is not empty.
    bits: np.ndarray  #: uint64 (n, words): bit `z % 64` of word `z // 64` is the voxel in layer z.

    @classmethod
    def from_dense(cls, grid: VoxelGrid, top: np.ndarray, hull: np.ndarray) -> "Volume":
        """Pack a boolean hull [y, x, z]."""
        flat = hull.reshape(-1, grid.counts[2])
        columns = np.flatnonzero(flat.any(axis=1)).astype(np.int32)
        return cls(grid, top, columns, pack_layers(flat[columns]))

    def equals(self, other: "Volume") -> bool:
        """Whether two volumes are the same in every bit."""
        pairs = (self.top, other.top), (self.columns, other.columns), (self.bits, other.bits)
        return self.grid == other.grid and all(np.array_equal(*pair) for pair in pairs)

    def layers(self, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The voxels of some of the columns, as booleans (n, nz)."""
        packed = self.bits[which].view(np.uint8)
        return np.unpackbits(packed, axis=1, count=self.grid.counts[2], bitorder="little") > 0

    def voxels(self) -> np.ndarray:
        """The x, y, z index (n, 3) of every voxel of the hull."""
        column, z = np.nonzero(self.layers())
        y, x = np.divmod(self.columns[column], self.grid.counts[0])
        return np.column_stack([x, y, z])

    def profile(self, x: float, y: float, radius: float) -> np.ndarray:
        """For each layer, the share of a square around (x, y) that the hull fills."""
        nx = self.grid.counts[0]
        reach = round(radius / self.grid.voxel[0])
        ix, iy = self.grid.indices((x, y))
        start, stop = np.searchsorted(self.columns, [(iy - reach) * nx, (iy + reach + 1) * nx])
        near = start + np.flatnonzero(np.abs(self.columns[start:stop] % nx - ix) <= reach)
        return self.layers(near).sum(axis=0) / (2 * reach + 1) ** 2


@dataclass(frozen=True, eq=False)
class LabelledVolume:
    """The voxels of the hull that belong to a person or an obstacle."""

    grid: VoxelGrid
    voxels: np.ndarray  #: int32 (n, 3): x, y and z indices.
    ids: np.ndarray  #: (n,): the id of each voxel's track, or OBSTACLE.

    @property
    def centres(self) -> np.ndarray:
        """The voxels' places (n, 3) in the world."""
        return self.grid.centres(self.voxels)

    def extents(self) -> dict[int, np.ndarray]:
        """For each person with voxels, the lowest and the highest corner (2, 3) of their box."""
        order = np.argsort(self.ids, kind="stable")
        ids, starts = np.unique(self.ids[order], return_index=True)
        if not len(ids):
            return {}
        low, high = (f.reduceat(self.voxels[order], starts) for f in (np.minimum, np.maximum))
        corners = self.grid.centres(np.stack([low - 0.5, high + 0.5], axis=1))
        return {i: box for i, box in zip(ids.tolist(), corners, strict=True) if i != OBSTACLE}
