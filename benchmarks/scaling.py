"""How the time grows with floor, people and cameras: `python -m benchmarks.scaling`.

Writes the plot and the table in docs/speed.md. Needs Matplotlib.
"""

import math
import tempfile
import time
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, ScalarFormatter

from benchmarks.pages import DOCS, write_section
from r2t2_ros.bench.report import processor, short
from r2t2_ros.bench.suite import THESIS_GRID
from r2t2_ros.bench.timing import STAGES, TimedPipelines
from r2t2_ros.io.frames import Recording
from r2t2_ros.io.scene_file.read import load_scene
from r2t2_ros.scene import Scene
from r2t2_ros.simulation import CameraSetup, Scenario, everyday, write_scene

LAB_SIDES, SECONDS, SETTLED_FRAMES = (7.0, 4.0), 3.0, 20
TURN = 5  # frame sets
FINE = "occupancy, thesis grid"


class Room(NamedTuple):
    """A simulated room in which people stroll."""

    floor: int = 28  #: Square metres.
    people: int = 5
    cameras: int = 4


SWEEPS = {
    "floor": ("Floor in m² (5 people, 4 cameras)", [Room(floor=n) for n in (28, 84, 280)]),
    "people": ("People (280 m², 4 cameras)", [Room(280, n) for n in (5, 15, 50)]),
    "cameras": ("Cameras (28 m², 5 people)", [Room(cameras=n) for n in (4, 8, 16, 32)]),
}


Times = dict[Room, dict[str, float]]


def render(room: Room, folder: Path) -> Scene:
    """The room's scene, set to one thread."""
    stretch = math.sqrt(room.floor / math.prod(LAB_SIDES))
    camera = CameraSetup(size=(512, 384), fps=10, height=2.9 * math.sqrt(stretch))
    area = LAB_SIDES[0] * stretch, LAB_SIDES[1] * stretch
    scenario = Scenario(everyday.crowd, room.people, SECONDS, area, (camera,) * room.cameras)
    return load_scene(write_scene(scenario, folder), backend="cpu", settings={"run.threads": 1})


def measure(scenes: list[Scene]) -> list[dict[str, float]]:
    """Each stage's median milliseconds of CPU time. The scenes take turns, as machines drift."""
    runs = [TimedPipelines(scene, time.thread_time) for scene in scenes]
    recordings = [iter(Recording(scene)) for scene in scenes]
    for _ in range(0, len(Recording(scenes[0])), TURN):
        for run, recording in zip(runs, recordings, strict=True):
            run.feed(list(islice(recording, TURN)))
    return [
        {stage: float(np.median(run.times()[stage][-SETTLED_FRAMES:])) for stage in STAGES}
        for run in runs
    ]


def plot(measured: Times) -> Figure:
    """One panel for each sweep, on logarithmic axes."""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    panels = figure.subplots(1, len(SWEEPS), sharey=True)
    for panel, (varied, (title, rooms)) in zip(panels, SWEEPS.items(), strict=True):
        counts = [getattr(room, varied) for room in rooms]
        for stage in (*STAGES, FINE):
            times = [measured[room][stage] for room in rooms]
            panel.loglog(counts, times, "o--" if stage == FINE else "o-", label=stage)
        panel.set_xticks(counts, labels=map(str, counts))
        panel.xaxis.set_minor_locator(NullLocator())
        panel.yaxis.set_major_formatter(ScalarFormatter())
        panel.set_xlabel(title)
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("CPU milliseconds a frame set")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def main() -> None:
    """Measure every room."""
    rooms = dict.fromkeys(room for _, sweep in SWEEPS.values() for room in sweep)
    with tempfile.TemporaryDirectory() as work:
        scenes = [render(room, Path(work) / str(index)) for index, room in enumerate(rooms)]
        measured = dict(zip(rooms, measure(scenes), strict=True))
        for times, scene in zip(measured.values(), scenes, strict=True):
            times[FINE] = measure([scene.with_settings(THESIS_GRID)])[0]["occupancy"]
    plot(measured).savefig(DOCS / "images" / "scaling.png", dpi=100)
    rows = [(*map(str, room), *map(short, measured[room].values())) for room in rooms]
    titles = ("Floor, m²", "People", "Cameras", *map(str.capitalize, (*STAGES, FINE)))
    write_section(
        "speed.md",
        "scaling",
        f"{processor()}; median milliseconds of CPU time, on one thread.",
        [[titles, *rows]],
    )


if __name__ == "__main__":
    main()
