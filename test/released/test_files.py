"""The files that caf7442 wrote still open whole."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import Reader

from r2t2_ros import Pipeline, load_scene, read_frames
from r2t2_ros.evaluation import score_tracks
from r2t2_ros.io.bags.writer import typestore
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.messages.tracks import read_track_array
from r2t2_ros.sync.bag import read_bag

FOLDER = Path(__file__).parent / "caf7442"
TRACKS = read_tracks(FOLDER / "tracks.csv")


def agreement(scene):
    """The MOTA of today's tracks against the stored ones."""
    pipeline = Pipeline(scene)
    return score_tracks(TRACKS, [t for f in read_frames(scene) for t in pipeline.step(f)])["mota"]


@pytest.mark.parametrize("name", ["scene.yaml", "calibrated.yaml"])
def test_a_scene(name):
    scene = load_scene(FOLDER / name)
    assert [camera.name for camera in scene.cameras] == ["c0", "c1", "c2", "c3"]
    np.testing.assert_allclose(scene.cameras[1].calibration.centre, (8.13, -0.99, 2.89), atol=0.01)
    assert agreement(scene) > 0.8


def test_saved_backgrounds(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "scene")
    content = yaml.safe_load((folder / "scene.yaml").read_text())
    for entry in content["cameras"]:
        entry["background"] = f"backgrounds/{entry['name']}.png"
    (folder / "scene.yaml").write_text(yaml.safe_dump(content))
    assert agreement(load_scene(folder)) > 0.8


def test_a_trained_tree():
    scene = load_scene(FOLDER, method="voxel-pf", settings={"voxels.tree": "tree.json"})
    assert agreement(scene) > 0.5


def test_a_track_file():
    with (FOLDER / "tracks.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    for row, t in zip(rows, TRACKS, strict=True):
        assert t.state == row.pop(11)
        numbers = [t.frame, t.time, t.id, *t.position, *t.velocity, t.height, t.confidence, t.age]
        assert [*numbers, *t.covariance.flat[[0, 1, 4, 8]]] == list(map(float, row))


def test_a_track_file_is_written_with_the_same_first_columns(r2t2, tmp_path):
    r2t2("track", FOLDER, "--out", tmp_path / "tracks.csv")
    then, now = ((folder / "tracks.csv").read_text().split()[0] for folder in (FOLDER, tmp_path))
    assert f"{now},".startswith(f"{then},")
    assert json.loads(r2t2("eval", FOLDER / "truth.csv", FOLDER / "tracks.csv", "--json").stdout)


def test_a_bag_of_tracks():
    with Reader(FOLDER / "tracks_bag") as bag:
        (topic,) = bag.connections
        messages = [typestore().deserialize_cdr(data, topic.msgtype) for *_, data in bag.messages()]
    assert topic.digest == typestore().hash_rihs01(topic.msgtype) and len(messages) == 40
    tracks = [track for message in messages for track in read_track_array(message).tracks]
    assert [(t.frame, t.id) for t in tracks] == [(t.frame, t.id) for t in TRACKS]
    np.testing.assert_allclose(tracks[-1].position, TRACKS[-1].position, atol=1e-3)


def test_a_bag_of_cameras(tmp_path):
    (tmp_path / "scene.yaml").write_text(
        "cameras: [{name: c0}, {name: c1}, {name: c2}, {name: c3}]"
    )
    scene, recording = read_bag(load_scene(tmp_path), FOLDER / "camera_bag")
    np.testing.assert_allclose(scene.cameras[1].calibration.centre, (8.13, -0.99, 2.89), atol=0.01)
    shapes = [[view.image.shape for view in frames.views] for frames in recording]
    assert shapes == [[(144, 192, 3)] * 4] * 2
