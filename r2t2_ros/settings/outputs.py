"""Settings of the group `outputs`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class OutputSettings:
    """What the nodes publish."""

    frame: str = setting("map", "The TF frame of the world.")
