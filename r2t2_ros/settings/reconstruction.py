"""Settings of the group `reconstruction`."""

from dataclasses import dataclass

from .declare import setting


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
