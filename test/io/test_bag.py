import shutil
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest
import yaml
from rosbags import rosbag2
from rosbags.convert import convert
from rosbags.typesys import get_types_from_msg

from r2t2_ros import InputError, InputWarning, load_scene, read_frames
from r2t2_ros.io.bags.reader import BagFile
from r2t2_ros.io.bags.writer import new_bag, typestore, write_frames
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.messages.images import PictureReader
from r2t2_ros.messages.tracks import DEFINITIONS, read_track_array
from r2t2_ros.sync.bag import read_bag
from r2t2_ros.sync.bag_cameras import bag_cameras

NUMBERS = [n for n in range(3, 100) if n % 5]  # Uneven, and not from 0.
POINTS = np.array([[1.0, 1, 0], [5, 3, 1.7], [3.5, 2, 1]])


@pytest.fixture(scope="module")
def scene(demo, tmp_path_factory):
    """Two of the demo's cameras over small pictures of noise; one has a clock of its own."""
    folder, random = tmp_path_factory.mktemp("noise"), np.random.default_rng(0)
    cameras = yaml.safe_load(demo.read_text())["cameras"][:2]
    for entry in cameras:
        entry.update(source=entry["name"], background=None)
        (folder / entry["name"]).mkdir()
        for number in NUMBERS:
            noise = random.integers(0, 256, (48, 64, 3), np.uint8)
            cv2.imwrite(str(folder / entry["name"] / f"{number}.png"), noise)
    cameras[1]["time_offset"] = 0.004
    (folder / "scene.yaml").write_text(yaml.safe_dump({"fps": 30, "cameras": cameras}))
    return load_scene(folder)


def uncalibrated(scene):
    return replace(scene, cameras=tuple(replace(c, calibration=None) for c in scene.cameras))


def write(scene, path, storage="mcap", form="raw", recording=None):
    with new_bag(path, storage) as bag:
        write_frames(bag, scene, recording or read_frames(scene), form)
    return path


@pytest.fixture(scope="module")
def bags(scene, tmp_path_factory):
    folder = tmp_path_factory.mktemp("bags")
    made = {storage: write(scene, folder / storage, storage) for storage in ("mcap", "sqlite3")}
    made["png"] = write(scene, folder / "png", form="png")
    for name, compression in (("ros1.bag", None), ("lz4.bag", "lz4"), ("zstd", "zstd")):
        made[name] = folder / name
        options = (compression, "storage", None, None, [], [], [], [])
        convert([made["mcap"]], made[name], "mcap", 8, *options)
    return made


def assert_same(found, wanted):
    for ours, theirs in zip(found, wanted, strict=True):
        assert (ours.frame, ours.time) == (theirs.frame, pytest.approx(theirs.time, abs=1e-9))
        for a, b in zip(ours.views, theirs.views, strict=True):
            assert np.array_equal(a.image, b.image) and a.time == pytest.approx(b.time, abs=1e-8)


KINDS = ["mcap", "sqlite3", "png", "ros1.bag", "lz4.bag", "zstd"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_a_bag_gives_back_every_frame_and_the_calibration(scene, bags, kind):
    found, recording = read_bag(uncalibrated(scene), bags[kind])
    assert len(recording) == len(NUMBERS)
    for _ in range(2):
        assert_same(recording, read_frames(scene))
    for ours, theirs in zip(found.cameras, scene.cameras, strict=True):
        assert np.allclose(ours.calibration.project(POINTS), theirs.calibration.project(POINTS))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("keep_metadata", [True, False])
def test_a_bag_cut_short_gives_what_it_holds(scene, bags, kind, keep_metadata, tmp_path):
    path = tmp_path / kind
    (shutil.copytree if bags[kind].is_dir() else shutil.copy)(bags[kind], path)
    file = max(path.iterdir(), key=lambda f: f.stat().st_size) if path.is_dir() else path
    file.write_bytes(file.read_bytes()[: int(0.6 * file.stat().st_size)])
    if path.is_dir() and not keep_metadata:
        (path / "metadata.yaml").unlink()
    with pytest.warns(InputWarning, match="cut short"):
        found = list(read_bag(uncalibrated(scene), path)[1])[:-1]
    assert 0.5 * len(NUMBERS) < len(found) < 0.65 * len(NUMBERS)
    assert_same(found, list(read_frames(scene))[: len(found)])


def rewritten(source, path, change):
    """A copy as a rig would have recorded it: no frame numbers, and times since 1970."""
    with new_bag(path) as bag:
        reader = BagFile(source)
        for topic, time, message in reader.messages(reader.kinds.keys() - {"/r2t2/frame_number"}):
            change(topic, time / 1e9, message)
            bag.write(topic, 1.7e9 + time / 1e9, message)
    return path


def test_a_bad_picture_costs_only_itself(scene, bags, tmp_path):
    def spoil(topic, time, message):
        if topic == "/c1/image_raw" and abs(time - 0.7) < 0.01:
            message.data = message.data[:100]

    path = rewritten(bags["mcap"], tmp_path / "bag", spoil)
    with pytest.warns(InputWarning, match="camera 'c1': 1 skipped: the image is cut short"):
        found = list(read_bag(scene.with_settings({"sync.quorum": 1}), path)[1])
    assert [frames.frame for frames in found] == list(range(len(NUMBERS)))
    assert sum(frames.views[1] is None for frames in found) == 1


def test_zero_stamps_give_way_to_the_time_of_recording(scene, bags, tmp_path):
    def unstamp(topic, time, message):
        if hasattr(message, "header"):
            message.header.stamp.sec = message.header.stamp.nanosec = 0

    recording = read_bag(scene, rewritten(bags["mcap"], tmp_path / "bag", unstamp))[1]
    assert np.allclose([f.time - 1.7e9 for f in recording], np.divide(NUMBERS, 30), atol=1e-5)


def test_a_wrong_topic_lists_the_right_ones(scene, bags):
    cameras = (replace(scene.cameras[0], topic="/front/image"), scene.cameras[1])
    with pytest.raises(InputError, match=r"/front/image for camera 'c0'.*/c0/image_raw, /c1/"):
        read_bag(replace(scene, cameras=cameras), bags["mcap"])


def test_a_missing_transform_is_named(scene, bags):
    with pytest.raises(InputError, match="camera 'c0': TF does not link"):
        read_bag(uncalibrated(scene).with_settings({"outputs.frame": "world"}), bags["mcap"])


def test_what_is_no_bag_is_refused(scene, tmp_path):
    for path in (scene.path, tmp_path, tmp_path / "absent"):
        with pytest.raises(InputError, match=r"not a bag|cannot read"):
            read_bag(scene, path)


def test_a_bag_is_never_overwritten_and_a_failed_one_leaves_nothing(scene, bags, tmp_path):
    with pytest.raises(InputError, match="never overwritten"):
        write(scene, bags["mcap"])
    with pytest.raises(AttributeError):
        write(scene, tmp_path / "bag", recording=[next(iter(read_frames(scene))), None])
    assert not list(tmp_path.iterdir())


def test_the_cameras_of_a_bag_are_listed(scene, bags):
    (first, _), (second, _) = bag_cameras(BagFile(bags["png"]))
    assert (first.name, second.topic) == ("c0", "/c1/image_raw/compressed")
    assert np.allclose(first.calibration.centre, scene.cameras[0].calibration.centre)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_definitions_for_bags_are_those_in_msg(name):
    file = Path(__file__).parents[2] / "msg" / f"{name.split('/')[-1]}.msg"
    assert get_types_from_msg(file.read_text(), name) == get_types_from_msg(DEFINITIONS[name], name)


def test_the_command_tracks_a_bag_as_it_does_the_videos(r2t2, short_demo, tmp_path):
    scene, bag = load_scene(short_demo), tmp_path / "bag"
    r2t2("bag", scene.path, "--out", bag)
    r2t2("track", scene.path, "--out", tmp_path / "videos.csv")
    r2t2(
        "track",
        scene.path,
        "--bag",
        bag,
        "--out",
        tmp_path / "bag.csv",
        "--out-bag",
        tmp_path / "tracks",
    )
    shutil.rmtree(bag)
    assert (tmp_path / "bag.csv").read_text() == (tmp_path / "videos.csv").read_text()
    with rosbag2.Reader(tmp_path / "tracks") as reader:
        stored = [typestore().deserialize_cdr(raw, c.msgtype) for c, _, raw in reader.messages()]
    found = list(map(read_track_array, stored))
    assert [tracks.frame for tracks in found] == list(range(len(read_frames(scene))))
    rows = [(track.frame, track.id) for track in read_tracks(tmp_path / "bag.csv")]
    assert rows and rows == [(track.frame, track.id) for f in found for track in f.tracks]


@pytest.mark.parametrize("name", ["aruco_images", "ctu_raw", "ctu_compressed"])
def test_real_ros1_bags_decode(data, name):
    bag = BagFile(data / "bags" / f"{name}.bag")
    topics = [camera.topic for camera, _ in bag_cameras(bag)]
    pictures = [PictureReader().read(message) for _, _, message in bag.messages(topics)]
    assert len(pictures) == len(topics) > 0 and all(picture.std() > 5 for picture in pictures)


def test_a_real_ros2_folder_named_like_a_ros1_bag_is_read(data):
    assert len(list(BagFile(data / "bags" / "images.bag").messages(["/image"]))) == 3
