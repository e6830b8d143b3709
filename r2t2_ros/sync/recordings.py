"""The frame sets of a scene, from its sources or from a bag."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..io.frames import Recording, read_frames

if TYPE_CHECKING:
    from ..scene import Scene
    from .bag import BagRecording


def open_recording(scene: "Scene", bag: Path | None) -> "tuple[Scene, Recording | BagRecording]":
    """The scene with what the bag adds to it, and the frame sets."""
    if bag is None:
        return scene, read_frames(scene)
    from .bag import read_bag  # Its library takes a while to load.

    return read_bag(scene, bag)
