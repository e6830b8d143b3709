"""Private. The scene as plain data: cameras, area, zones and settings. `io` reads its file."""

from .camera import SceneCamera
from .model import Scene
from .zones import Line, MovingZone, Zone

__all__ = ["Line", "MovingZone", "Scene", "SceneCamera", "Zone"]
