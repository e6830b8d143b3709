"""The counting stage: tracks in, events and totals out."""

from collections.abc import Sequence
from dataclasses import replace

from ..data import Track, TrackSet
from ..scene import Scene
from ..scene.counts import Event, ZoneSummary
from .lines import LineCounter
from .zones import ZoneCounter

_LONGEST_STEP = 5.0  # seconds; more is a pause, of which nothing is known


class Counting:
    """Counts in every zone and on every line. Zones that exclude have no one in them."""

    def __init__(self, scene: Scene) -> None:
        self._zones = [ZoneCounter(zone) for zone in scene.zones if zone.kind != "exclude"]
        self._lines = [LineCounter(line) for line in scene.lines]
        self._counters: list[ZoneCounter | LineCounter] = [*self._zones, *self._lines]
        self._latest: TrackSet | None = None

    def step(self, found: TrackSet) -> list[Event]:
        """The events since the frame before. Call it for every frame, even an empty one."""
        events, elapsed = [], found.time - self._latest.time if self._latest else 0.0
        if not 0 <= elapsed <= _LONGEST_STEP:
            events, elapsed = self.end_tracks(), 0.0
        self._latest = found
        return events + self._events(found.tracks, elapsed)

    def end_tracks(self) -> list[Event]:
        """End every track in the latest frame, as the input ends or the tracker restarts."""
        events = self._events((), 0.0)
        for line in self._lines:
            line.forget()
        return events

    def summary(self) -> list[ZoneSummary]:
        """The totals so far: of the zones, and then of the lines."""
        return [replace(counter.summary) for counter in self._counters]

    def occupants(self) -> dict[str, list[int]]:
        """The ids in each zone."""
        return {zone.summary.name: sorted(zone.dwells) for zone in self._zones}

    def resume(self, summary: Sequence[ZoneSummary]) -> None:
        """Go on from the totals of an earlier run, for the zones and lines that are still there."""
        earlier = {(totals.name, totals.kind): totals for totals in summary}
        for counter in self._counters:
            own = counter.summary
            counter.summary = replace(earlier.get((own.name, own.kind), own), inside=own.inside)

    def _events(self, tracks: Sequence[Track], elapsed: float) -> list[Event]:
        if self._latest is None:
            return []
        return [
            Event(self._latest.frame, self._latest.time, number, counter.summary.name, kind)
            for counter in self._counters
            for number, kind in counter.step(tracks, elapsed)
        ]
