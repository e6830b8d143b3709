"""Named parts of the floor."""

from dataclasses import dataclass

from ..geometry.region import Region

ZONE_KINDS = ("count", "entry", "exclude")


@dataclass(frozen=True)
class Zone:
    """A named part of the floor, where people are counted, enter, or are not reported."""

    name: str
    kind: str
    region: Region


@dataclass(frozen=True)
class Line:
    """A zone of kind `line`. Its left and right are as seen from `start`, looking at `end`."""

    name: str
    start: tuple[float, float]
    end: tuple[float, float]
