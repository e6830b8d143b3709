"""What `check` and `calibrate` share: the footage that they watch for people."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from . import options

if TYPE_CHECKING:
    from ..calibration.people.footage import Footage
    from ..scene import Scene

SECONDS = 200.0
StartOption = Annotated[float, typer.Option("--start", min=0, help="Seconds of footage to skip.")]
SecondsOption = Annotated[
    float, typer.Option("--seconds", min=0, help="Seconds of footage to look at, at most.")
]


def calibrated_scene(path: Path, bag: Path | None, changes: list[str] | None = None) -> "Scene":
    """A scene in which every camera has a pose, from its file or from the bag."""
    from ..scene.checks import SUPPLY_POSE
    from ..sync.recordings import open_recording

    scene = options.open_scene(path, changes=changes)
    if bag is not None:
        scene = open_recording(scene, bag)[0]
    for entry in scene.cameras:
        if entry.moving:
            raise InputError(
                f"{scene.path}: camera '{entry.name}' moves, and this command needs fixed ones. "
                "Use a copy of the scene without it."
            )
        if entry.calibration is None:
            lack = "a lens but no pose" if entry.lens else "no `calibration`"
            raise InputError(
                f"{scene.path}: camera '{entry.name}' has {lack}. Add it, or {SUPPLY_POSE}."
            )
    return scene


def watched(scene: "Scene", bag: Path | None, start: float, seconds: float) -> "Footage":
    """The people in a scene's footage. The cameras need no calibration."""
    from ..calibration.lenses import guessed_lens, hung
    from ..calibration.people.footage import watch
    from ..io.bags.reader import BagFile
    from ..io.frames import read_frames
    from ..sync.bag import BagRecording

    # A bag gives no pictures of a camera without a calibration, and here any will do.
    unposed = hung(guessed_lens((640, 480)))
    posed = scene.with_calibrations([entry.calibration or unposed for entry in scene.cameras])
    recording = read_frames(scene) if bag is None else BagRecording(posed, BagFile(bag))
    total = len(recording)
    return watch(
        scene,
        recording,
        start,
        seconds,
        lambda frames: options.with_progress(frames, "Watching", total),
    )
