"""Private. The published trackers. `settings/methods.py` lists them, beside the default."""

from importlib import import_module

from ..scene import Scene
from ..tracking.stage import Tracker


def make_tracker(scene: Scene) -> Tracker:
    """A new tracker of the scene's method."""
    module, name = scene.method.tracker.split(":")
    return getattr(import_module(f"r2t2_ros.{module}"), name)(scene)
