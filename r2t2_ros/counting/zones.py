"""Who enters and leaves a zone, and how long they stay."""

from collections.abc import Sequence

import numpy as np

from ..data import Track
from ..scene import Zone
from ..scene.counts import ENTER, LEAVE, ZoneSummary

_HYSTERESIS = 0.15  # metres outside a zone before one has left it


class ZoneCounter:
    """Counts the visits to one zone. A track that ends in the zone leaves it."""

    def __init__(self, zone: Zone) -> None:
        self.summary = ZoneSummary(zone.name, zone.kind)
        self.dwells: dict[int, float] = {}  #: The seconds so far, for each id that is inside.
        self._region = zone.region

    def step(self, tracks: Sequence[Track], elapsed: float) -> list[tuple[int, str]]:
        """The id and the kind of each event, `elapsed` seconds after the tracks before."""
        summary, before = self.summary, {n: dwell + elapsed for n, dwell in self.dwells.items()}
        depths = self._region.depth([track.position for track in tracks]) if tracks else np.zeros(0)
        self.dwells = now = {
            int(track.id): before.get(track.id, 0.0)
            for track, depth in zip(tracks, depths, strict=True)
            if depth >= (-_HYSTERESIS if track.id in before else 0)
        }
        left, entered = sorted(before.keys() - now.keys()), sorted(now.keys() - before.keys())
        summary.visits += len(entered)
        summary.inside, summary.most_inside = len(now), max(summary.most_inside, len(now))
        summary.total_dwell += elapsed * len(before)
        summary.longest_dwell = max([summary.longest_dwell, *before.values()])
        return [(number, LEAVE) for number in left] + [(number, ENTER) for number in entered]
