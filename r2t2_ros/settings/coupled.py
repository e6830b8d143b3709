"""Settings of the group `coupled`."""

from dataclasses import dataclass

from .declare import setting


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
