"""How the time grows with floor, people and cameras: `python -m benchmarks.scaling`.

Writes the plot and the table in docs/speed.md. Needs Matplotlib.
"""

import math
import tempfile
import time
from functools import cache
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, ScalarFormatter

from benchmarks.pages import DOCS, write_section
from r2t2_ros.bench.report import processor, short
from r2t2_ros.bench.suite import THESIS_GRID
from r2t2_ros.bench.timing import STAGES, TimedPipelines
from r2t2_ros.io.frames import read_frames
from r2t2_ros.io.scene_file.read import load_scene
from r2t2_ros.simulation import CameraSetup, Scenario, everyday, write_scene

LAB_SIDES, SECONDS, SETTLED_FRAMES = (7.0, 4.0), 3.0, 20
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


@cache
def measure(room: Room) -> dict[str, float]:
    """Each stage's median milliseconds of CPU time, on one thread."""
    stretch = math.sqrt(room.floor / math.prod(LAB_SIDES))
    camera = CameraSetup(size=(512, 384), fps=10, height=2.9 * math.sqrt(stretch))
    area = LAB_SIDES[0] * stretch, LAB_SIDES[1] * stretch
    scenario = Scenario(everyday.crowd, room.people, SECONDS, area, (camera,) * room.cameras)
    with tempfile.TemporaryDirectory() as folder:
        scene = load_scene(
            write_scene(scenario, folder), backend="cpu", settings={"run.threads": 1}
        )
        frames, medians = list(read_frames(scene)), []
        for settings in ({}, THESIS_GRID):
            run = TimedPipelines(scene.with_settings(settings), time.thread_time)
            run.feed(frames)
            medians.append(
                {s: float(np.median(t[-SETTLED_FRAMES:])) for s, t in run.times().items()}
            )
    print("Measured", room)
    return {stage: medians[0][stage] for stage in STAGES} | {FINE: medians[1]["occupancy"]}


def plot() -> Figure:
    """One panel for each sweep, on logarithmic axes."""
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    panels = figure.subplots(1, len(SWEEPS), sharey=True)
    for panel, (varied, (title, rooms)) in zip(panels, SWEEPS.items(), strict=True):
        counts = [getattr(room, varied) for room in rooms]
        for stage in (*STAGES, FINE):
            times = [measure(room)[stage] for room in rooms]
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
    plot().savefig(DOCS / "images" / "scaling.png", dpi=100)
    rooms = dict.fromkeys(room for _, sweep in SWEEPS.values() for room in sweep)
    rows = [(*map(str, room), *map(short, measure(room).values())) for room in rooms]
    titles = ("Floor, m²", "People", "Cameras", *map(str.capitalize, (*STAGES, FINE)))
    write_section(
        "speed.md",
        "scaling",
        f"{processor()}; median milliseconds of CPU time, on one thread.",
        [[titles, *rows]],
    )


if __name__ == "__main__":
    main()
