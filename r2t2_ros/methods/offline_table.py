"""Rows of the table of methods: those that answer late."""

from .interface import Method

METHODS: dict[str, Method] = {
    "coupled": Method("methods.coupled.tracker:CoupledTracker", min_cameras=1, needs_volume=False),
    "reconstruction": Method(
        "methods.reconstruction.tracker:ReconstructionTracker",
        needs_volume=False,
        preset={
            "segmentation.despeckle": False,
            "segmentation.max_pixels": 2_500_000,
            "linking.noise": 0.04,
            "linking.acceleration": 10.0,
            "linking.max_gap": 0.3,
        },
    ),
}
