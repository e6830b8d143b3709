"""The counting stage: tracks in, events and totals out."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

from ..data import Track, TrackSet
from ..errors import InputWarning
from ..scene import Scene
from ..scene.counts import LEAVE, Event, ZoneSummary
from ..scene.time_steps import LONGEST_PAUSE
from .lines import LineCounter, flanks
from .zones import ZoneCounter


class Counting:
    """Counts in every zone and on every line. Zones that exclude have no one in them."""

    def __init__(self, scene: Scene) -> None:
        self._zones = [ZoneCounter(zone) for zone in scene.zones if zone.counted]
        self._lines = [LineCounter(line) for line in scene.lines]
        self._counters: list[ZoneCounter | LineCounter] = [*self._zones, *self._lines]
        self._now = 0, math.nan  #: The latest frame and its time.
        for line in scene.lines if scene.given_area else ():
            if not scene.reports(flanks(line)).all(axis=0).any():
                warnings.warn(
                    f"{scene.path}: line '{line.name}' will miss people, as they are not reported "
                    "on both its sides. Move it into the `area`, or widen that.",
                    InputWarning,
                    stacklevel=2,
                )

    def step(self, found: TrackSet) -> list[Event]:
        """The events since the frame before. Call it for every frame, even an empty one."""
        events, elapsed = [], found.time - self._now[1]
        if not 0 <= elapsed <= LONGEST_PAUSE:
            events, elapsed = self.end_tracks(), 0.0
        self._now = found.frame, found.time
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

    def departures(self) -> list[Event]:
        """The events of everyone leaving the zones now, which has not happened."""
        inside = [(zone, number) for zone in self._zones for number in sorted(zone.dwells)]
        return [Event(*self._now, number, zone.summary.name, LEAVE) for zone, number in inside]

    def resume(self, summary: Sequence[ZoneSummary]) -> None:
        """Go on from the totals of an earlier run, for the zones and lines that are still there."""
        earlier = {(totals.name, totals.kind): totals for totals in summary}
        for counter in self._counters:
            own = counter.summary
            counter.summary = replace(earlier.get((own.name, own.kind), own), inside=own.inside)

    def _events(self, tracks: Sequence[Track], elapsed: float) -> list[Event]:
        return [
            Event(*self._now, number, counter.summary.name, kind)
            for counter in self._counters
            for number, kind in counter.step(tracks, elapsed)
        ]
