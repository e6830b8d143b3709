"""The track graph, its strategies, and `r2t2 link`."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from benchmarks import sphere_simulation as spheres
from benchmarks.multi_view import link_views
from r2t2_ros.geometry.kalman import Motion
from r2t2_ros.offline.linking.costs import Costs
from r2t2_ros.offline.linking.graph import build_graph
from r2t2_ros.offline.linking.link import link_rows, read_rows
from r2t2_ros.offline.linking.strategies import STRATEGIES
from r2t2_ros.offline.linking.tracklets import from_rows
from r2t2_ros.offline.rows import OCCLUDED, by_id
from r2t2_ros.settings.tracking import LinkingSettings

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "spheres.py"))


def write(path, rows):
    lines = [f"{frame},{frame / 10},{name},{x},{y}" for frame, name, x, y in rows]
    path.write_text("\n".join(["frame,time,id,x,y", *lines]) + "\n")
    return path


def crossing(names):
    """Two walk an X, and are one point for a second. `names`: both before, merged, both after."""
    rows = []
    for frame in range(61):
        x, y = frame / 10, (frame - 30) / 20
        if abs(frame - 30) <= 5:
            rows.append((frame, names[2], x, 0.0))
        else:
            rising, falling = names[:2] if frame < 30 else names[3:]
            rows += [(frame, rising, x, y), (frame, falling, x, -y)]
    return rows


@pytest.mark.parametrize("keep_ids", [True, False])
@pytest.mark.parametrize("names", [(1, 2, 3, 4, 5), (1, 2, 1, 3, 1)])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_two_who_merge_come_out_as_themselves(tmp_path, strategy, names, keep_ids):
    rows = read_rows(write(tmp_path / "a.csv", crossing(names)))
    linked = link_rows(rows, LinkingSettings(strategy=strategy, keep_ids=keep_ids))
    rising, falling = (linked[own] for own in by_id(linked))
    assert (rising["id"][0], falling["id"][0]) == (1, 2)
    line = (np.arange(61) - 30) / 20
    assert rising["position"][:, 1] == pytest.approx(line, abs=0.1)
    assert falling["position"][:, 1] == pytest.approx(-line, abs=0.1)
    assert np.count_nonzero(rising["state"] == OCCLUDED) == 11


def test_minimum_flow_counts_the_objects_in_each_tracklet(tmp_path):
    rows = read_rows(write(tmp_path / "a.csv", crossing((1, 2, 3, 4, 5))))
    tracks = from_rows(rows["time"], rows["position"][:, :2].copy(), by_id(rows))
    graph = build_graph(tracks, Motion(0.1, 0.5, 1.0), 0.7)
    assert graph.edges.tolist() == [[0, 2], [1, 2], [2, 3], [2, 4]]
    assert graph.counts(graph.minimum_flow).tolist() == [1, 1, 2, 1, 1]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_appearance_can_overrule_motion(tmp_path, strategy):
    rows = read_rows(write(tmp_path / "a.csv", crossing((1, 2, 3, 4, 5))))
    side = np.sign(rows["position"][:, 1])
    linked = link_rows(
        rows, LinkingSettings(strategy=strategy), lambda a, b: -30.0 * side[a[0]] * side[b[0]]
    )
    assert linked["position"][linked["id"] == 1][-1, 1] < 0


def test_someone_who_leaves_beside_another_does_not_hide_in_them(tmp_path):
    rows = [(f, 1, f / 10, 0) for f in range(100)] + [(f, 2, f / 10, 0.5) for f in range(30)]
    linked = link_rows(read_rows(write(tmp_path / "a.csv", rows)), LinkingSettings())
    assert np.bincount(linked["id"]).tolist() == [0, 100, 30]


@pytest.mark.parametrize(("density", "least"), [(0, 0.95), (5, 0.81)])
def test_sphere_simulation_reaches_the_papers_table(density, least):
    view = spheres.sphere_views(spheres.DENSITIES[density], seed=0)[0]
    costs = BENCHMARK["graph_costs"](view)
    assert BENCHMARK["score"](view, costs, STRATEGIES["global"](costs))[0] >= least


def test_multi_view_linking_pairs_the_same_spheres():
    views = spheres.sphere_views(spheres.DENSITIES[0], seed=1)
    costs: list[Costs] = [BENCHMARK["graph_costs"](view) for view in views]
    same = []
    for paths in filter(all, link_views(*costs, BENCHMARK["off_epipolar_line"])):
        shown = [
            np.concatenate([view.spheres[row] for row in cost.graph.along(path).rows])
            for view, cost, path in zip(views, costs, paths, strict=True)
        ]
        same.append(np.bincount(shown[0]).argmax() == np.bincount(shown[1]).argmax())
    assert len(same) >= 25 and np.mean(same) >= 0.9


def test_command_fills_a_gap_and_keeps_strangers_apart(r2t2, tmp_path):
    rows = [(f, 1 + (f > 30), f / 10, 0) for f in range(70) if not 25 < f < 40]
    given = write(tmp_path / "a.csv", rows + [(f, 7, 0, 9) for f in range(30, 35)])
    assert "3 tracks into 2" in r2t2("link", given, "--out", tmp_path / "b.csv").stdout
    linked = read_rows(tmp_path / "b.csv")
    assert linked["position"][linked["id"] == 1, 0] == pytest.approx(np.arange(70) / 10, abs=0.01)
    assert "input" in r2t2("link", given, "--out", given, status=2).stderr


def test_command_takes_an_empty_file_and_refuses_disordered_times(r2t2, tmp_path):
    r2t2("link", write(tmp_path / "a.csv", []), "--out", tmp_path / "b.csv")
    assert len(read_rows(tmp_path / "b.csv")) == 0
    (tmp_path / "a.csv").write_text("frame,time,id,x,y\n0,1,1,0,0\n1,0.5,1,0,0\n")
    done = r2t2("link", tmp_path / "a.csv", "--out", tmp_path / "c.csv", status=2)
    assert "frame 1" in done.stderr and not (tmp_path / "c.csv").exists()
