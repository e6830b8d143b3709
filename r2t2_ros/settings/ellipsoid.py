"""Settings of the group `ellipsoid`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EllipsoidSettings:
    """The method `ellipsoid-ekf`."""
