"""The settings of the published methods, one group each."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ClassicSettings:
    """The published method, `r2t2-classic`."""

    particles: int = setting(30, "Particles per person.", (5, 10_000))
    mass: float = setting(
        0.08,
        "The mass density that makes a person. Lower finds thinner people and more ghosts.",
        (0.01, 1),
        live=True,
    )
    silhouettes: bool = setting(
        True, "Whether a track needs foreground of its own. The thesis trusts the hull.", live=True
    )
    patience: float = setting(
        1.0, "Seconds for which a track lives without mass of its own.", (0, 600), live=True
    )
    conflict_distance: float = setting(
        0.75, "Metres within which people may be mixed up, and are pooled.", (0, 5), live=True
    )
    reassignment: float = setting(
        0.75,
        "How sure a classifier must be to move a pooled track to a peak.",
        (0.5, 1),
        live=True,
    )
    recognition: float = setting(
        0.65,
        "The histogram intersection at which a newcomer is someone who left. Higher is warier.",
        (0, 1),
        live=True,
    )


@dataclass(frozen=True)
class EllipsoidSettings:
    """The method `ellipsoid-ekf`."""

    height: float = setting(1.75, "Height of the ellipsoid, in metres.", (0.3, 3), live=True)
    samples: int = setting(20, "Places tried per person and picture.", (1, 1000), live=True)
    agility: float = setting(
        0.8,
        "Process noise: the change of velocity in a second, in m/s. Raise it for sport.",
        (0.01, 20),
        live=True,
    )
    birth: float = setting(
        0.5,
        "Share of an ellipse that unexplained foreground must fill to start a track.",
        (0.05, 1),
        live=True,
    )
    patience: float = setting(
        2.0, "Seconds for which a track lives hidden, away from the exits.", (0, 600), live=True
    )


@dataclass(frozen=True)
class SynergySettings:
    """The method `synergy-cuts`."""

    cell: float = setting(0.1, "Width of a cell of the planes, in metres.", (0.02, 0.5))
    planes: int = setting(10, "Planes parallel to the floor.", (1, 64))
    height: float = setting(2.0, "Metres above the floor that the planes span.", (0.1, 10))
    window: float = setting(
        1.0, "Seconds that are decided at once, and by which tracks come late.", (0, 30), live=True
    )
    threshold: float = setting(
        0.45,
        "The fused likelihood of foreground that counts for occupancy. Lower forgives more holes.",
        (0.06, 0.94),
        live=True,
    )
    smoothness: float = setting(
        0.3,
        "The cost of parting neighbours in space-time. Higher fills gaps and loses thin people.",
        (0, 10),
        live=True,
    )
    patience: float = setting(
        1.0, "Seconds for which a track lives without a segment.", (0, 600), live=True
    )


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


@dataclass(frozen=True)
class CoupledSettings:
    """The method `coupled`."""

    window: float = setting(
        14.0,
        "Seconds that are solved together; the delay is up to 0.9 of it.",
        (0.5, 120),
        live=True,
    )
    spacing: float = setting(0.3, "Metres between the places where a person may stand.", (0.1, 1))
    decoder: str = setting(
        "dequantising",
        "dequantising expects silhouettes to overlap; denoising takes overlap for an error.",
        choices=("dequantising", "denoising"),
        live=True,
    )
    beta: float = setting(
        0.1,
        "The cost of overlap, when dequantising. Lower finds more hidden people.",
        (0, 1),
        live=True,
    )
    jump: float = setting(1.5, "Seconds for which a track may go unseen.", (0, 10), live=True)
    iterations: int = setting(
        25,
        "Rounds between detection and association; 1 runs them in sequence.",
        (1, 200),
        live=True,
    )


@dataclass(frozen=True)
class ReconstructionSettings:
    """The method `reconstruction`."""

    min_area: int = setting(4, "Pixels that a blob needs to count.", (1, 100_000), live=True)
    gate: float = setting(
        8.0,
        "Pixels from its epipolar line within which a blob may match. Raise it for a poor "
        "calibration or large objects.",
        (0.5, 200),
        live=True,
    )
    sparsity: bool = setting(
        True, "Keep only the objects that are needed to explain the masks.", live=True
    )
    max_speed: float = setting(15.0, "The fastest an object flies, in m/s.", (0.1, 500), live=True)
    acceleration: float = setting(
        20.0, "The usual acceleration in a turn, in m/s².", (0.01, 2000), live=True
    )
    depth: int = setting(5, "Frame sets that are weighed together; the delay is one fewer.", (3, 8))
    coast: float = setting(
        0.15, "Seconds for which a lost object keeps its id.", (0, 10), live=True
    )
