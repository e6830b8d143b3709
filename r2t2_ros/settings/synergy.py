"""Settings of the group `synergy`."""

from dataclasses import dataclass

from .declare import setting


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
