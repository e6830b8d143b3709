"""Rows of the table of methods: the trackers of Merven, Khan and Shah, and Canton-Ferrer."""

from .interface import Method

METHODS: dict[str, Method] = {
    "ellipsoid-ekf": Method(
        "methods.ellipsoid.tracker:EllipsoidTracker", min_cameras=1, needs_volume=False
    ),
    "synergy-cuts": Method("methods.synergy.tracker:SynergyTracker", needs_volume=False),
}
