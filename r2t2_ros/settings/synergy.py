"""Settings of the group `synergy`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SynergySettings:
    """The method `synergy-cuts`."""
