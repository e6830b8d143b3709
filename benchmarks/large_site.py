"""Time, memory and accuracy on the simulated warehouse: `python -m benchmarks.large_site`.

Writes the table in docs/large-sites.md.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from benchmarks.pages import write_section
from r2t2_ros import FrameSet, Pipeline, load_scene, read_frames
from r2t2_ros.allocator import keep_large_blocks
from r2t2_ros.bench.image_peers import Mog2
from r2t2_ros.bench.processes import own_megabytes
from r2t2_ros.bench.report import processor, short
from r2t2_ros.bench.timing import library_threads, settled, timed
from r2t2_ros.evaluation import score_tracks
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.simulation import write_scene
from r2t2_ros.simulation.files import SCENE_FILE, TRUTH_FILE
from r2t2_ros.simulation.warehouse import BOXES_FILE, write_warehouse

PEOPLE, UNSEEN_SEED = (200, 400), 101
_PEER_FRAMES = (100, 200, 5)  # of the lab: every fifth, as in `r2t2 bench`, with people in
_PEER_RUNS = 5
_TITLES = ("Given as", "Cameras", "People", "Occupancy, ms", "Tracking, ms", "Both / MOG2")


def mog2_milliseconds(frames: list[FrameSet]) -> float:
    """The median CPU time of the peer, in the quickest of some runs: they differ by half."""
    medians = []
    with library_threads(1):
        for _ in range(_PEER_RUNS):
            mog2, times = Mog2(), []
            for each in frames:
                timed(mog2.step, times, time.thread_time)(each)
            medians.append(np.median(settled(times)))
    return float(min(medians))


def measure(file: Path, peer: float) -> tuple[str, ...]:
    """One row of the table."""
    keep_large_blocks()
    scene = load_scene(file, backend="cpu", settings={"run.threads": 1})
    pipeline, tracks, occupancy, tracking = Pipeline(scene), [], [], []
    for stage, times in ((pipeline.occupancy, occupancy), (pipeline.tracking, tracking)):
        if stage:
            stage.step = timed(stage.step, times, time.thread_time)
    with library_threads(1):
        for frames in read_frames(scene):
            tracks += pipeline.step(frames)
    truth = read_tracks(file.with_name(TRUTH_FILE))
    scores = score_tracks(truth, tracks, 0.5)
    hull = np.median(settled(occupancy or [0])) * len(occupancy) / len(tracking)
    both = hull + np.median(settled(tracking))
    return (
        "masks" if occupancy else "boxes",
        str(len(scene.cameras)),
        str(len({row.id for row in truth})),
        short(hull) if occupancy else "",
        short(np.median(settled(tracking))),
        f"{both / peer:.2f}",
        short(own_megabytes()),
        f"{scores['mota']:.3f} / {scores['idf1']:.3f}",
    )


def main(
    work: Annotated[Path, typer.Option(help="Keeps the rendered scenes.")] = Path("out/site"),
    seconds: float = 10.0,
) -> None:
    """Measure the warehouse and one twice as large, each in a process of its own."""
    if not (lab := work / "lab" / SCENE_FILE).exists():
        write_scene("lab", lab.parent, seconds=10)
    for people in PEOPLE:
        if not (work / str(people) / SCENE_FILE).exists():
            write_warehouse(work / str(people), people, UNSEEN_SEED, seconds)
    rows, peer = [], mog2_milliseconds(list(islice(read_frames(load_scene(lab)), *_PEER_FRAMES)))
    for file in (work / str(n) / name for name in (SCENE_FILE, BOXES_FILE) for n in PEOPLE):
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            rows.append(process.submit(measure, file, peer).result())
        print(rows[-1], flush=True)
    table = [(*_TITLES, "Process, MB", "MOTA / IDF1"), *rows]
    write_section("large-sites.md", "site", f"{processor()}; MOG2 takes {short(peer)} ms.", [table])


if __name__ == "__main__":
    typer.run(main)
