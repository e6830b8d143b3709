"""Settings of the group `reconstruction`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReconstructionSettings:
    """The method `reconstruction`."""
