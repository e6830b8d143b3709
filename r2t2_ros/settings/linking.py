"""Settings of the group `linking`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class LinkingSettings:
    """`r2t2 link` and `r2t2 refine`."""
