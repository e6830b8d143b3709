"""Who is in which named zone: r2t2_ros/ZoneCounts and ZoneEvent."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..data import Track
from ..scene import Zone
from .basics import Make

_ENTER, _LEAVE = 0, 1
_SLACK = 0.15  # metres outside a zone before one has left it, so that an edge does not chatter


class Zones:
    """Remembers who is inside. Zones that exclude have no one in them, and are left out."""

    def __init__(self, zones: Sequence[Zone]) -> None:
        self._zones = [zone for zone in zones if zone.kind != "exclude"]
        self._inside: list[set[int]] = [set() for _ in self._zones]

    def step(self, make: Make, header: Any, tracks: Sequence[Track]) -> list[Any]:
        """The ZoneEvents since the tracks before."""
        positions = np.reshape([track.position for track in tracks], (-1, 3))
        events = []
        for index, zone in enumerate(self._zones):
            before, depths = self._inside[index], zone.region.depth(positions)
            self._inside[index] = now = {
                int(track.id)
                for track, depth in zip(tracks, depths, strict=True)
                if depth >= (-_SLACK if track.id in before else 0)
            }
            for kind, ids in ((_LEAVE, before - now), (_ENTER, now - before)):
                events += [
                    make("r2t2_ros/ZoneEvent", header=header, zone=zone.name, id=number, kind=kind)
                    for number in sorted(ids)
                ]
        return events

    def counts(self, make: Make, header: Any, tracks: Sequence[Track]) -> Any:
        """The ZoneCounts after the latest step."""
        return make(
            "r2t2_ros/ZoneCounts",
            header=header,
            total=len(tracks),
            zones=[zone.name for zone in self._zones],
            counts=np.array([len(ids) for ids in self._inside], np.uint32),
        )
