"""Rows of the table of methods: the trackers of Merven, Khan and Shah, and Canton-Ferrer et al."""

from .interface import Method

_CUBES = {"volume.layer": 0.05, "volume.tolerance": 0.0}

METHODS: dict[str, Method] = {
    "ellipsoid-ekf": Method(
        "methods.ellipsoid.tracker:EllipsoidTracker", min_cameras=1, needs_volume=False
    ),
    "synergy-cuts": Method("methods.synergy.tracker:SynergyTracker", needs_volume=False),
    "voxel-pf": Method("methods.voxels.tracker:ParticleTracker", preset=_CUBES),
    "sparse-sampling": Method("methods.voxels.tracker:SamplingTracker", preset=_CUBES),
}
