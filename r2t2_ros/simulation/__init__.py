"""Private. Seeded scenes of people in a room, rendered with their truth."""

from r2t2_ros.simulation.export import write_scene
from r2t2_ros.simulation.furniture import Box
from r2t2_ros.simulation.scenario import CameraSetup, LampSwitch, LightChange, Scenario
from r2t2_ros.simulation.scenes import SCENES
from r2t2_ros.simulation.world import Simulation, TruePerson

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
