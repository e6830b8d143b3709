"""Private. The scene as plain data: cameras, area, zones and settings. `io` reads its file."""

from .model import Scene, SceneCamera, Zone

__all__ = ["Scene", "SceneCamera", "Zone"]
