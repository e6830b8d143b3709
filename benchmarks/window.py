"""The time of one 100×100×10×15 window of synergy-cuts: `python -m benchmarks.window`.

The peer is the Boykov-Kolmogorov cut of the whole graph, which must give the same nodes.
Needs PyMaxflow.
"""

import tempfile
from time import process_time

import maxflow
import numpy as np

from r2t2_ros import Pipeline, load_scene, read_frames
from r2t2_ros.geometry.grid import VoxelGrid
from r2t2_ros.methods import make_tracker
from r2t2_ros.methods.synergy.cuts import cut
from r2t2_ros.methods.synergy.maps import SynergyMaps
from r2t2_ros.simulation import CameraSetup, Scenario, everyday, write_scene

FRAMES, PEOPLE, BOND = 15, 9, 0.1875
SETTINGS = {"run.threads": 1, "synergy.window": (FRAMES - 1) / FRAMES}


def whole_graph_cut(synergy: np.ndarray) -> np.ndarray:
    """The occupied nodes by PyMaxflow, with the same rounding and the same free rim."""
    rim = ((0, 0), (1, 1), (1, 1), (1, 1))
    gains = np.pad(np.round(32 * synergy), rim, constant_values=-1000).astype(int)
    graph = maxflow.Graph[int]()
    nodes = graph.add_grid_nodes(gains.shape)
    graph.add_grid_edges(nodes, round(32 * BOND))
    graph.add_grid_tedges(nodes, np.maximum(-gains, 0), np.maximum(gains, 0))
    graph.maxflow()
    return np.flatnonzero(graph.get_grid_segments(nodes)[:, 1:-1, 1:-1, 1:-1])


def main() -> None:
    """Track a simulated crowd, and then cut its last window both ways."""
    cameras = (CameraSetup(size=(512, 384), fps=FRAMES),) * 4
    scenario = Scenario(everyday.crowd, PEOPLE, 4.0, (8.0, 8.0), cameras)
    with tempfile.TemporaryDirectory() as folder:
        scene = load_scene(write_scene(scenario, folder), method="synergy-cuts", settings=SETTINGS)
        segmentation = Pipeline(scene).segmentation
        film = [segmentation.step(frames) for frames in read_frames(scene)]
    tracker, times = make_tracker(scene), []
    for foregrounds in film:
        start = process_time()
        tracker.step(foregrounds, None)
        times.append(process_time() - start)

    maps = SynergyMaps(VoxelGrid.over(scene.area, 1.0, 2.0, 0.1, 0.2))
    window = np.array(
        [maps.fuse(f.views, scene.settings.synergy.threshold) for f in film[-FRAMES:]]
    )
    start = process_time()
    ours = cut(window, np.full((FRAMES, 4), BOND))[0]
    middle = process_time()
    theirs = whole_graph_cut(window)
    own, peer = middle - start, process_time() - middle
    print(f"Window {'×'.join(map(str, window.shape))}, {PEOPLE} people, CPU time:")
    print(f"  fusing, cutting and linking  {sum(times[-FRAMES:]):.3f} s")
    print(
        f"  the cut alone                {own:.3f} s, {peer / own:.1f} times as fast as PyMaxflow"
    )
    print(f"  occupied nodes               {len(ours)}; {len(np.setxor1d(ours, theirs))} differ")


if __name__ == "__main__":
    main()
