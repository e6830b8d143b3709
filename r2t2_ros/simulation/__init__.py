"""Private. Seeded scenes of people in a room, rendered with their truth."""

from .export import write_scene
from .furniture import Box
from .scenario import CameraSetup, LampSwitch, LightChange, Scenario
from .scenes import SCENES
from .world import Simulation, TruePerson

__all__ = [
    "SCENES",
    "Box",
    "CameraSetup",
    "LampSwitch",
    "LightChange",
    "Scenario",
    "Simulation",
    "TruePerson",
    "write_scene",
]
