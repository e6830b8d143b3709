"""Settings of the group `coupled`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CoupledSettings:
    """The method `coupled`."""
