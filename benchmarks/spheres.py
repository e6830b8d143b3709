"""Track linking on Wu's sphere simulation: `python -m benchmarks.spheres [SET ...]`, sets 1 to 6.

Prints MOTA / IDF1, each the mean over five sequences and both views. As in the paper, a track
matches a sphere when its blob shows that sphere, and the linker never sees the colours.
"""

import sys
from collections import defaultdict

import motmetrics
import numpy as np

from benchmarks import sphere_simulation as spheres
from benchmarks.multi_view import link_views
from r2t2_ros.geometry.kalman import Motion
from r2t2_ros.offline.linking.costs import Costs
from r2t2_ros.offline.linking.graph import build_graph
from r2t2_ros.offline.linking.strategies import STRATEGIES
from r2t2_ros.offline.linking.tracklets import frames_of, track_forward

SEQUENCES = 5
MOTION = Motion(noise=1.5, process_noise=0.3, speed=spheres.SPEED)
GATE = 3 * spheres.RADIUS


def at_border(point: np.ndarray) -> bool:
    """The entrance zone."""
    return bool(np.abs(point).max() > spheres.SIDE / 2 - 2 * MOTION.noise)


def off_epipolar_line(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The views are parallel projections and both upright, so their rows correspond."""
    return (a[..., 1] - b[..., 1]) ** 2 / (4 * MOTION.noise**2)


def graph_costs(view: spheres.SphereView) -> Costs:
    """The track graph of a view, with its costs."""
    tracks = track_forward(view.times, view.points, MOTION, GATE)
    return Costs(build_graph(tracks, MOTION, GATE, entrance=at_border), MOTION, GATE)


def score(view: spheres.SphereView, costs: Costs, paths: list[list[int]]) -> list[float]:
    """MOTA and IDF1."""
    tracks = defaultdict(list)
    for number, path in enumerate(paths):
        for row in costs.graph.along(path).rows if path else ():
            tracks[row].append(number)
    events = motmetrics.MOTAccumulator(auto_id=True)
    for rows in frames_of(view.times):
        true, true_rows = zip(*((s, row) for row in rows for s in view.spheres[row]), strict=True)
        found, found_rows = zip(*((t, row) for row in rows for t in tracks[row]), strict=True)
        events.update(true, found, np.where(np.equal.outer(true_rows, found_rows), 0.0, np.nan))
    scores = motmetrics.metrics.create().compute(events, metrics=["mota", "idf1"])
    return scores.iloc[0].tolist()


def measure(count: int) -> dict[str, str]:
    """One column of the table."""
    results = defaultdict(list)
    for seed in range(SEQUENCES):
        views = spheres.sphere_views(count, seed)
        costs = [graph_costs(view) for view in views]
        together = zip(*link_views(costs[0], costs[1], off_epipolar_line), strict=True)
        for view, cost, joint in zip(views, costs, together, strict=True):
            sizes = np.array([len(blob) for blob in view.spheres])
            results["spheres / occlusions a frame"].append(
                np.array([sizes.sum(), (sizes > 1).sum()]) / spheres.FRAMES
            )
            for name, strategy in STRATEGIES.items():
                results[name].append(score(view, cost, strategy(cost)))
            results["multi-view"].append(score(view, cost, list(joint)))
    return {name: "{:.3f} / {:.3f}".format(*np.mean(v, axis=0)) for name, v in results.items()}


if __name__ == "__main__":
    for number in map(int, sys.argv[1:] or range(1, 7)):
        for name, figures in measure(spheres.DENSITIES[number - 1]).items():
            print(f"D{number}  {name:<30}{figures}", flush=True)
