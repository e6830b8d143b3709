"""The messages about zones and lines: their events, present counts and totals."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..data import Track
from ..scene import Zone
from ..scene.counts import CROSS_LEFT, CROSS_RIGHT, ENTER, LEAVE, Event, ZoneSummary
from .basics import Make

SUMMARY_TYPE = "r2t2_ros/ZoneSummaryArray"
_KINDS, _DIRECTIONS = (ENTER, LEAVE), (CROSS_LEFT, CROSS_RIGHT)  # by their numbers in the messages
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


def event_message(make: Make, header: Any, event: Event) -> Any:
    """A ZoneEvent, or for a line a Crossing."""
    if event.kind in _DIRECTIONS:
        fields = {"line": event.zone, "direction": _DIRECTIONS.index(event.kind)}
        return make("r2t2_ros/Crossing", header=header, id=event.id, **fields)
    fields = {"zone": event.zone, "kind": _KINDS.index(event.kind)}
    return make("r2t2_ros/ZoneEvent", header=header, id=event.id, **fields)


def counts_message(make: Make, header: Any, total: int, summary: Sequence[ZoneSummary]) -> Any:
    """The ZoneCounts of the zones, with `total` people in the whole area."""
    zones = [zone for zone in summary if zone.kind != "line"]
    return make(
        "r2t2_ros/ZoneCounts",
        header=header,
        total=total,
        zones=[zone.name for zone in zones],
        counts=np.array([zone.inside for zone in zones], np.uint32),
    )


def summary_message(make: Make, header: Any, summary: Sequence[ZoneSummary]) -> Any:
    """A ZoneSummaryArray."""
    zones = [make("r2t2_ros/ZoneSummary", **vars(zone)) for zone in summary]
    return make(SUMMARY_TYPE, header=header, zones=zones)


def read_summary(message: Any) -> list[ZoneSummary]:
    """The totals in a ZoneSummaryArray."""
    names = [field.name for field in dataclasses.fields(ZoneSummary)]
    return [ZoneSummary(*(getattr(zone, name) for name in names)) for zone in message.zones]
