"""`r2t2 bench` reports every row, and judges targets rightly. No test looks at a time's size."""

import json

import pytest

from r2t2_ros.bench.report import Comparison
from r2t2_ros.simulation import CameraSetup, Scenario, everyday, write_scene


@pytest.fixture(scope="module")
def small_scene(tmp_path_factory):
    cameras = (CameraSetup(size=(160, 120), fps=5),) * 3
    scenario = Scenario(everyday.crowd, people=1, seconds=2, area=(2.0, 1.5), cameras=cameras)
    return write_scene(scenario, tmp_path_factory.mktemp("small"))


def test_json_holds_every_stage_and_comparison(r2t2, small_scene):
    report = json.loads(r2t2("bench", small_scene, "--json", "--backend", "cpu").stdout)
    assert (report["backend"], report["frames"], report["image_sizes"]) == ("cpu", 8, ["160×120"])
    assert report["grids"]["thesis"] == "200×150×70 voxels of 1×1×5 cm"
    assert [(row["grid"], row["stage"]) for row in report["stages"]] == [
        (grid, stage)
        for grid in ("given", "thesis")
        for stage in ("segmentation", "occupancy", "tracking", "whole step")
    ]
    assert all(0 < r["median_ms"] <= r["p99_ms"] and r["peak_mb"] > 0 for r in report["stages"])
    judged = {name for name, row in report["comparisons"].items() if row["met"] is not None}
    per_grid = {f"{what}_{grid}" for what in ("step", "p99", "threads") for grid in report["grids"]}
    assert judged >= per_grid | {"segmentation", "hull_dense", "process", "first_track", "memory"}


def test_bad_input_is_refused_before_anything_is_measured(r2t2, tmp_path):
    assert "nowhere.yaml" in r2t2("bench", tmp_path / "nowhere.yaml", status=2).stderr
    assert "Rendering" not in r2t2("bench", "--set", "volume.voxle=1", status=2).stderr


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ({"ours": 2, "peer": 30, "at_least": 12}, ("15× as fast", "≥ 12×: met")),
        ({"ours": 3, "peer": 30, "at_least": 12}, ("10× as fast", "≥ 12×: missed")),
        ({"ours": 6, "peer": 30, "at_most": 0.15}, ("0.2× the time", "≤ 0.15×: missed")),
        ({"ours": 2, "at_most": 3}, ("", "≤ 3 ms: met")),
        ({"ours": 2, "peer": 1}, ("0.5× as fast", "")),
        ({"ours": 2, "at_least": 200}, ("not measured", "")),
        ({"ours": None, "at_most": 3}, ("not measured", "")),
    ],
)
def test_targets(values, cells):
    assert Comparison("name", "what", "ms", **values).cells()[3:] == cells
