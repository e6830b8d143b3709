"""Settings of the group `voxels`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class VoxelSettings:
    """The methods `voxel-pf` and `sparse-sampling`."""

    particles: int = setting(50, "Particles per person, in voxel-pf.", (5, 10_000))
    samples: int = setting(300, "Surface samples per person, in sparse-sampling.", (20, 10_000))
    colour_weight: float = setting(
        0.2, "The share of colour in the likelihood; the rest is occupancy.", (0, 0.9), live=True
    )
    patience: float = setting(
        1.0, "Seconds for which a track lives while its blob is no person's.", (0, 600), live=True
    )
    tree: str = setting("", "A person tree from `r2t2 train`; empty is the shipped one.")
