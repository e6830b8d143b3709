"""The benchmark: time the pipeline and its peers on one recording."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext

from ..data import ForegroundSet
from ..errors import InputWarning
from ..io.frames import Recording
from ..occupancy.rules import Ballot, Torso
from ..occupancy.stage import Occupancy
from ..scene import Scene
from ..volume import Volume
from . import processes
from .hull_peers import DenseLoop, DenseVectorised, open3d_nanoseconds
from .image_peers import Mog2
from .report import Comparison, Report
from .side_by_side import SideBySide
from .timing import ROUNDS, library_threads, median_ms, settled

THESIS_GRID = {"volume.voxel": 0.01, "volume.layer": 0.05, "volume.height": 3.5, "volume.margin": 0}
_HULL = "Hull and density at the thesis grid"
_DENSE_FRAMES = 3
_LARGEST_FLOOR = 150  # m²; beyond it, the dense peers would take many minutes at the thesis grid


def run_benchmark(scene: Scene, announce: Callable[[str], object] = lambda _: None) -> Report:
    """Measure everything. `announce` is told of each part as it starts."""
    scenes = _grids(scene.with_settings({"run.threads": 1}))
    with library_threads(1):
        announce("Timing the stages and MOG2")
        timings = SideBySide(scenes)
        report = timings.report()
        report.comparisons += timings.comparisons()
        if "thesis" in scenes:
            announce("Timing the dense hulls")
            report.comparisons += _compare_hulls(
                scenes["thesis"], list(settled(timings.foregrounds))
            )
        del timings
        announce("Timing whole processes")
        report.comparisons += _compare_processes(scenes)
    return report


def _grids(scene: Scene) -> dict[str, Scene]:
    if not scene.method.needs_volume:
        return {"given": scene}
    if math.prod(scene.area.high - scene.area.low) > _LARGEST_FLOOR:
        message = f"the area spans more than {_LARGEST_FLOOR} m², so the thesis grid is left out."
        warnings.warn(message, InputWarning, stacklevel=2)
        return {"given": scene}
    return {"given": scene, "thesis": scene.with_settings(THESIS_GRID)}


def _compare_hulls(scene: Scene, foregrounds: list[ForegroundSet]) -> Iterator[Comparison]:
    few = foregrounds[:: math.ceil(len(foregrounds) / _DENSE_FRAMES)]
    stage, settings = Occupancy(scene), scene.settings.volume
    grid, ours = stage.grid, median_ms(stage.step, few)
    known = [next(filter(None, views), None) for views in zip(*(f.views for f in few), strict=True)]
    loop = DenseLoop(grid, known)
    vectorised = DenseVectorised(grid, Torso.on(grid, settings), known)
    ballots = [(found.views, Ballot.of(found.views, settings)) for found in few]
    pinhole_ms = median_ms(lambda given: loop.step_without_lenses(*given), ballots)
    loop_ms = median_ms(lambda given: loop.step(*given), ballots)
    vectorised_ms = median_ms(lambda given: vectorised.step(*given), ballots)
    volume = stage.step(few[-1])
    dense = Volume.from_dense(grid, volume.top, loop.hull), vectorised.step(*ballots[-1])
    if not all(map(volume.equals, dense)):
        raise RuntimeError("the sparse hull differs from a dense one")
    open3d = open3d_nanoseconds(grid, few[-1].views)
    for name, peer, theirs, target in (
        ("dense", "dense loop, same hull", loop_ms, 60),
        ("pinhole", "dense loop, no lens model", pinhole_ms, None),
        ("vectorised", "own kernels on every voxel", vectorised_ms, None),
    ):
        yield Comparison(f"hull_{name}", f"{_HULL} / {peer}", "ms", ours, theirs, at_least=target)
    per_voxel = ours * 1e6 / math.prod(grid.counts)
    yield Comparison("hull_open3d", f"{_HULL} / Open3D, per voxel", "ns", per_voxel, open3d, 200)


def compare_command(scene: Scene, threads: int = 1, target: float = 1.0) -> Comparison:
    """The whole of `r2t2 track` against decoding and MOG2, whose start-up is not counted.

    With no number of `threads`, each side takes its default.
    """
    scene, mog2 = scene.with_settings({"run.threads": threads}), Mog2()
    with library_threads(threads) if threads else nullcontext():
        start = time.perf_counter()
        for frames in Recording(scene):
            mog2.step(frames)
        peer = time.perf_counter() - start
    what = f"r2t2 track, start to exit / decoding and MOG2{', default threads' * (not threads)}"
    return Comparison("process", what, "s", processes.seconds_to_track(scene), peer, at_most=target)


def _compare_processes(scenes: dict[str, Scene]) -> Iterator[Comparison]:
    what, times = "Step in a program of its own / MOG2", processes.step_and_mog2(scenes["given"])
    yield Comparison("step_in_program", what, "ms", *times, at_most=0.07)
    yield compare_command(scenes["given"])
    pair = [scenes["given"].with_settings({"run.threads": threads}) for threads in (2, 1)]
    rounds = [[processes.seconds_to_track(scene) for scene in pair] for _ in range(ROUNDS)]
    both, alone = map(min, *rounds)
    what = "r2t2 track, start to exit: two threads / one"
    yield Comparison("process_threads", what, "s", both, alone, at_least=1.55)
    first = processes.seconds_to_first_track(scenes["given"])
    yield Comparison("first_track", "Start to first track", "s", first, at_most=3)
    grid = "thesis" if "thesis" in scenes else "given"
    memory = processes.process_megabytes(scenes[grid])
    yield Comparison("memory", f"Process memory at the {grid} grid", "MB", memory, at_most=500)
