"""Settings of the group `volume`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class VolumeSettings:
    """The visual hull and its mass density."""

    voxel: float = setting(0.05, "Width of a voxel in metres.", (0.005, 0.5))
    layer: float = setting(0.1, "Height of a voxel in metres.", (0.01, 0.5))
    height: float = setting(2.8, "Height of the volume in metres.", (0.5, 20))
    margin: float = setting(
        1.0, "Metres around the area in which people are followed but not reported.", (0, 10)
    )
    min_views: int = setting(2, "Cameras that must see a voxel as foreground.", (1, 64), live=True)
    tolerance: float = setting(
        0.26,
        "Share of the cameras seeing a voxel that may call it background; 0 is the strict hull.",
        (0, 0.9),
        live=True,
    )
    torso_radius: float = setting(0.2, "Half the width of the torso cuboid in metres.", (0.02, 1))
    torso_height: float = setting(0.6, "Height of the torso cuboid in metres.", (0.05, 3))
    levels: tuple[float, ...] = setting(
        (0.45, 1.2, 1.9), "Heights in metres at which the top-view map takes the density.", (0, 20)
    )
