"""The methods `reconstruction` and `coupled`, from pictures to tracks."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from r2t2_ros import Pipeline, load_scene, read_frames
from r2t2_ros.evaluation.scores import score_tracks
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.methods.reconstruction.matching import candidates, iterated_grasp
from r2t2_ros.simulation.swarm import write_swarm


@pytest.fixture(scope="module")
def swarm(tmp_path_factory):
    return write_swarm(tmp_path_factory.mktemp("swarm"), seconds=0.4)


def run(scene, recording=None):
    pipeline = Pipeline(scene)
    steps = [pipeline.step(frames) for frames in recording or read_frames(scene)]
    return [track for tracks in [*steps, pipeline.finish()] for track in tracks]


def scores(scene, radius=0.5, **more):
    return score_tracks(read_tracks(scene.path.parent / "truth.csv"), run(scene), radius, **more)


def test_one_blob_may_be_two_objects(swarm):
    cameras = [entry.calibration for entry in load_scene(swarm).cameras]
    near = np.array([3.0, 2.0, 4.0])
    objects = np.array([near, near + 0.08 * (near - cameras[0].centre), (1.0, 1.0, 3.0)])
    points = [camera.project(objects) for camera in cameras]
    matches = candidates(cameras, [points[0][1:], *points[1:]], gate=8.0)
    chosen, unshared = iterated_grasp(matches, np.random.default_rng(0))
    found = matches.positions[chosen]
    assert unshared == 2
    assert found[found[:, 1].argsort()] == pytest.approx(objects[[2, 0, 1]], abs=1e-3)


def test_twenty_bats_are_tracked_in_space(swarm):
    assert scores(load_scene(swarm), 0.3, in_3d=True)["mota"] >= 0.9


def test_the_sparsity_test_removes_ghosts_from_a_dense_swarm(tmp_path):
    scene = load_scene(write_swarm(tmp_path, objects=100, seconds=0.12))
    with_test = scores(scene, 0.3, in_3d=True)
    without = scores(scene.with_settings({"reconstruction.sparsity": False}), 0.3, in_3d=True)
    assert with_test["mota"] >= 0.75 and with_test["precision"] > without["precision"]


def test_reconstruction_answers_four_frames_late_and_outlives_lost_cameras(swarm):
    scene = load_scene(swarm)
    pipeline, ids = Pipeline(scene), []
    for frames in islice(read_frames(scene), 30):
        lost = {10: 1, 11: 1, 15: 2, 16: 3}.get(frames.frame, 0)
        tracks = pipeline.step(replace(frames, views=(None,) * lost + frames.views[lost:]))
        assert all(track.frame == frames.frame - 4 for track in tracks)
        ids.append({track.id for track in tracks})
    assert len(ids[9] & ids[29]) >= 0.7 * len(ids[9]) > 0


@pytest.mark.parametrize("cameras", [1, 4])
def test_coupled_keeps_identities_across_windows(demo, cameras):
    scene = load_scene(demo, method="coupled", settings={"coupled.window": 5})
    found = scores(replace(scene, cameras=scene.cameras[:cameras]))
    least = 0.9 if cameras > 1 else 0.6
    assert found["mota"] >= least and found["idf1"] >= least - 0.1


def test_coupled_takes_frames_without_views_or_people(demo):
    scene = load_scene(demo, method="coupled", settings={"coupled.window": 0.5})
    first = next(iter(read_frames(scene)))
    recording = [
        replace(first, frame=n, time=n / 10, views=first.views if n > 12 else (None,) * 4)
        for n in range(30)
    ]
    assert run(scene, recording) == []


@pytest.mark.long
def test_coupled_on_pets(data):
    scene = load_scene(data / "pets_s2l1", method="coupled")
    truth = [track for track in read_tracks(data / "pets_s2l1/truth.csv") if track.frame < 300]
    assert score_tracks(truth, run(scene, islice(read_frames(scene), 300)), 1.0)["mota"] >= 0.88
