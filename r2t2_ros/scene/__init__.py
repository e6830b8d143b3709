"""Private. The scene: cameras, area, zones and settings."""

from .file import load_scene
from .model import Scene, SceneCamera, Zone

__all__ = ["Scene", "SceneCamera", "Zone", "load_scene"]
