"""The largest grid that is accepted."""

import math

from ..errors import InputError
from ..geometry.grid import VoxelGrid
from ..scene import Scene
from ..volume import WORD
from .projection import block_shape

MOST_BYTES = 2e9
_PER_BLOCK, _PER_BLOCK_AND_CAMERA = 96, 18  # Bytes while a table is made; corners and boxes.
_PER_VOXEL, _PER_VOXEL_AND_CAMERA = 24, 4  # The same for the dense reference.
_MOST_OVERLAP = 32  # cameras that are taken to see one place; only the CPU leaves out the others
_WIDEST_VOXEL = 0.5


def grid_for(scene: Scene) -> VoxelGrid:
    """The scene's grid. Raises InputError, before anything is allocated, if it is too large."""
    s = scene.settings.volume

    def grid_of(width: float) -> VoxelGrid:
        return VoxelGrid.over(scene.area, s.margin, s.height, width, s.layer)

    def needs(width: float) -> float:
        return bytes_needed(grid_of(width), len(scene.cameras), scene.settings.run.backend)

    if needs(s.voxel) <= MOST_BYTES:
        return grid_of(s.voxel)
    widths = (mm / 1000 for mm in range(int(s.voxel * 1000), int(_WIDEST_VOXEL * 1000) + 1))
    fitting = next((width for width in widths if needs(width) <= MOST_BYTES), None)
    remedy = f"Set `volume.voxel` to {fitting:g} or more, or" if fitting else "No voxel size fits:"
    raise InputError(
        f"{scene.path}: a grid of {'×'.join(map(str, grid_of(s.voxel).counts))} voxels would need "
        f"{needs(s.voxel) / 1e9:,.1f} GB with {len(scene.cameras)} cameras, and the limit is "
        f"{MOST_BYTES / 1e9:g} GB. {remedy} give a smaller `area` (it is in metres)."
    )


def bytes_needed(grid: VoxelGrid, cameras: int, backend: str) -> float:
    """An estimate of the memory that the occupancy stage takes."""
    nx, ny, nz = map(float, grid.counts)
    if backend == "numpy":
        return nx * ny * nz * (_PER_VOXEL + cameras * _PER_VOXEL_AND_CAMERA)
    cameras = cameras if backend == "cuda" else min(cameras, _MOST_OVERLAP)
    blocks = math.prod(float(count + 1) for count in block_shape(grid))
    per_column = 3 * 8 * math.ceil(nz / WORD) + 6 * 4  # Copies of the bits; indices, masses, maps.
    return blocks * (_PER_BLOCK + cameras * _PER_BLOCK_AND_CAMERA) + nx * ny * per_column
