"""Settings of the group `voxels`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class VoxelSettings:
    """The methods `voxel-pf` and `sparse-sampling`."""
