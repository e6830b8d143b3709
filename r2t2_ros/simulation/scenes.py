"""The scenes that have names."""

from r2t2_ros.errors import InputError
from r2t2_ros.simulation import everyday
from r2t2_ros.simulation.scenario import CameraSetup, LightChange, Scenario

_DAYLIGHT = (LightChange(start=3, duration=15, factor=0.96),)

SCENES: dict[str, Scenario] = {
    "demo": Scenario(
        everyday.lab, people=4, seconds=15, cameras=(CameraSetup(size=(512, 384), fps=10),) * 4
    ),
    "lab": Scenario(everyday.lab, light_changes=_DAYLIGHT),
}


def named(name: str) -> Scenario:
    """Look a scene up by its name."""
    if name not in SCENES:
        raise InputError(f"There is no simulated scene '{name}': choose from {', '.join(SCENES)}.")
    return SCENES[name]
