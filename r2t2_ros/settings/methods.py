"""The table of tracking methods, from which `run.method` chooses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError


@dataclass(frozen=True)
class Method:
    """What a method needs. Its tracker is named, not imported, so that start-up stays quick."""

    tracker: str  #: `module:Class`, within this package.
    min_cameras: int = 2
    needs_volume: bool = True
    windowed: bool = False  #: Whether it uses later frames itself, so that `refine` need not.
    preset: Mapping[str, object] = field(default_factory=dict)  #: Its own defaults for settings.


_CUBES = {"volume.layer": 0.05, "volume.tolerance": 0.0}
METHODS = {
    "r2t2": Method("tracking.tracker:R2T2Tracker", min_cameras=1),
    "r2t2-classic": Method(
        "methods.classic.tracker:ClassicTracker",
        preset={"segmentation.model": "median", "volume.tolerance": 0.0},
    ),
    "ellipsoid-ekf": Method(
        "methods.ellipsoid.tracker:EllipsoidTracker", min_cameras=1, needs_volume=False
    ),
    "synergy-cuts": Method("methods.synergy.tracker:SynergyTracker", needs_volume=False),
    "voxel-pf": Method("methods.voxels.tracker:ParticleTracker", preset=_CUBES),
    "sparse-sampling": Method("methods.voxels.tracker:SamplingTracker", preset=_CUBES),
    "coupled": Method(
        "methods.coupled.tracker:CoupledTracker",
        min_cameras=1,
        needs_volume=False,
        windowed=True,
        preset={"segmentation.light_tolerance": 2.0},  # Its tracks come too late to excuse a crowd.
    ),
    "reconstruction": Method(
        "methods.reconstruction.tracker:ReconstructionTracker",
        needs_volume=False,
        windowed=True,
        preset={
            "segmentation.despeckle": False,
            "segmentation.max_pixels": 2_500_000,
            "linking.noise": 0.04,
            "linking.acceleration": 10.0,
            "linking.max_gap": 0.3,
        },
    ),
}


def method_name(asked: str) -> str:
    """The method that `run.method` means."""
    if asked == "auto":
        return "r2t2"
    if asked not in METHODS:
        raise InputError(f"there is no method '{asked}'; use one of {', '.join(METHODS)}.")
    return asked
