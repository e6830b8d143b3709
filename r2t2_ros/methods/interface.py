"""What every tracking method offers."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ..data import ForegroundSet, TrackSet
    from ..occupancy.volume import Volume
    from ..scene import Scene
    from ..settings import Settings


class Tracker(Protocol):
    """The last stage, made as `Tracker(scene)`. Cameras come with each foreground."""

    settings: "Settings"

    def step(self, foregrounds: "ForegroundSet", volume: "Volume | None") -> "list[TrackSet]":
        """The frames that are now decided: this one, or for a windowed method earlier ones.

        Times increase from call to call. Tracks outside the area and tentative ones are
        included; `tracking.stage.Tracking` filters them.
        """

    def finish(self) -> "list[TrackSet]":
        """The frames still held back when the input ends."""


@dataclass(frozen=True)
class Method:
    """One row of the table. The tracker is named, not imported, so that start-up stays quick."""

    tracker: str  #: `module:Class`, within this package.
    min_cameras: int = 2
    needs_volume: bool = True
    preset: Mapping[str, object] = field(default_factory=dict)  #: Its own defaults for settings.

    def create(self, scene: "Scene") -> Tracker:
        """A new tracker."""
        module, name = self.tracker.split(":")
        return getattr(import_module(f"r2t2_ros.{module}"), name)(scene)
