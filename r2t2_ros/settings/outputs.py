"""Settings of the group `outputs`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class OutputSettings:
    """What the nodes publish and save."""

    frame: str = setting("map", "The TF frame of the world: z up, with the floor at z = 0.")
    tf: bool = setting(False, "Publish a TF frame `person_ID` for each track.", live=True)
    person_radius: float = setting(
        0.3, "Radius in metres of a person in the costmap and the markers.", (0.05, 5), live=True
    )
    backgrounds: str = setting(
        "backgrounds", "The folder for saved backgrounds, relative to the scene file.", live=True
    )
