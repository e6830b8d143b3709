"""`python -m r2t2_ros.precompile` fills the kernel cache, by tracking a few simulated seconds."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from .io.frames import read_frames
from .io.scene_file.read import load_scene
from .jit import load_runtime
from .messages import run_lengths
from .pipeline import Pipeline
from .simulation import SCENES, write_scene


def main() -> None:
    """Run what `auto` chooses for several cameras and for one, through a change of light."""
    load_runtime()
    lights = SCENES["lights"]
    switch = replace(lights.lamp_switches[0], time=3.0)
    scenario = replace(lights, seconds=5, cameras=SCENES["demo"].cameras, lamp_switches=(switch,))
    with tempfile.TemporaryDirectory() as work:
        rig = load_scene(write_scene(scenario, Path(work) / "scene"))
        for scene in (
            rig,
            replace(rig, cameras=rig.cameras[:2]),
            replace(rig, cameras=rig.cameras[:1]),
        ):
            pipeline = Pipeline(scene)
            for frames in read_frames(scene):
                pipeline.step(frames)
    mask, image = np.zeros((8, 8), np.uint8), np.zeros((8, 8, 3), np.uint8)
    run_lengths.decode(*run_lengths.encode(mask, image), (8, 8))  # Only the nodes need these.


if __name__ == "__main__":
    main()
