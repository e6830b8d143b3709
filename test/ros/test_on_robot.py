"""A tracker beside a robot: the rig before any picture, a zone that follows TF, and REP-155."""

import subprocess
import sys
from importlib.util import find_spec
from itertools import cycle

import numpy as np
import pytest
from calibration.rigs import corner_rig, scene_of
from calibration.test_estimating import point_file
from ros.harness import Player, Probe, demo_content, new_namespace, running, write_scene

from r2t2_ros import load_scene
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.messages.basics import header, heading, stamp_of, xyz
from r2t2_ros.messages.camera_info import camera_info_message
from r2t2_ros.messages.images import image_message
from r2t2_ros.messages.transforms import TF_TYPE, transform_message
from r2t2_ros.nodes.base.ros import LATCHED, make

LAST = 40  # A frame by which everyone is in.


@pytest.fixture(scope="module")
def player(ros, demo, footage, tmp_path_factory):
    namespace = new_namespace()
    content = demo_content(demo, namespace)
    content["zones"] = [{"name": "robot", "frame": "base_link", "radius": 0.45}]
    scene = write_scene(tmp_path_factory.mktemp("robot"), content)
    with running(scene, namespace, {"sync.deadline": 0.7}) as (processes, probe):
        processes.start_all(one_process=True)
        player = Player(probe, scene, footage)
        player.rig = probe.watch("rig", "visualization_msgs/MarkerArray", LATCHED)
        probe.until(lambda: len(player.rig) > 2 and names(player.rig[-1]) == names_of("silent"))
        yield player


def names(rig):
    return [marker.text for marker in rig.markers if marker.ns == "camera_name"]


def names_of(state):
    return [f"c{index}:{state}" for index in range(4)]


def test_the_rig_is_repeated_and_shows_which_camera_is_missing(player):
    frames = cycle(range(LAST))

    def send():
        if (index := next(frames)) == 0:
            player.start_over()
        player.send(index, without=[2])

    wanted = ["c0", "c1", "c2:silent", "c3"]
    player.probe.until(lambda: names(player.rig[-1]) == wanted, send, period=0.2)


def test_a_robot_is_neither_a_person_nor_an_obstacle(player, demo):
    """One of the walkers stands for the robot."""
    probe, truth = player.probe, read_tracks(demo.parent / "truth.csv")
    robot = {t.frame: t.position for t in truth if t.id == truth[0].id}
    clouds = [probe.watch(topic, "sensor_msgs/PointCloud2") for topic in ("volume", "obstacles")]
    tf = probe.publisher("/tf", TF_TYPE)
    probe.matched([tf])
    player.connect()
    probe.status("tracker: zone robot", lambda message, _: "excludes nothing" in message)
    player.start_over()
    for index in range(LAST + 1):
        head, turn = header(make, player.stamp(index), "map"), heading(make, np.zeros(2))
        link = transform_message(make, head, "base_link", robot.get(index, (-9, -9, 0)), turn)
        tf.publish(make(TF_TYPE, transforms=[link]))
        (found,) = player.play(index, index + 1)
    assert len(found.tracks) == sum(t.frame == LAST for t in truth) - 1
    for seen in clouds:
        (cloud,) = probe.until(lambda s=seen: [c for c in s if stamp_of(c) == player.stamp(LAST)])
        points = np.frombuffer(cloud.data, np.float32).reshape(cloud.width, -1)[:, :2]
        assert np.linalg.norm(points - robot[LAST][:2], axis=1).min() > 0.3


@pytest.mark.skipif(not find_spec("hri_msgs"), reason="needs hri_msgs")
def test_tracks_are_anonymous_persons_with_a_frame_at_the_head(player):
    probe = player.probe
    lists = probe.watch("/humans/persons/tracked", "hri_msgs/IdsList")
    frames = probe.watch("/tf", TF_TYPE)
    probe.until(lambda: lists, player.connect, period=1)
    track = player.play(0, LAST + 1)[-1].tracks[0]
    name = f"{probe.namespace[1:]}_{track.id}"
    probe.until(lambda: name in lists[-1].ids)
    anonymous = probe.watch(f"/humans/persons/{name}/anonymous", "std_msgs/Bool", LATCHED)
    assert probe.until(lambda: anonymous)[0].data
    probe.until(lambda: frames and stamp_of(frames[-1].transforms[0]) == player.stamp(LAST))
    (head,) = (t for t in frames[-1].transforms if t.child_frame_id == f"person_{name}")
    expected = (*xyz(track.position)[:2], track.height - 0.1)
    assert xyz(head.transform.translation) == pytest.approx(expected, abs=0.05)


def test_calibrating_takes_pictures_and_lenses_from_live_topics(ros, tmp_path):
    camera, probe = corner_rig()[0], Probe(namespace := new_namespace())
    scene = scene_of(tmp_path, [None], lambda _: {"topic": f"{namespace}/image_raw"})
    images = probe.publisher("image_raw")
    infos = probe.publisher("camera_info", "sensor_msgs/CameraInfo")
    head, picture = header(make, 1, "c0"), np.zeros(camera.size[::-1], np.uint8)

    def send():
        images.publish(image_message(make, head, picture))
        infos.publish(camera_info_message(make, head, camera))

    out, table = tmp_path / "out.yaml", point_file(tmp_path, camera)
    command = ["calibrate", "points", scene.path, table, "--live", "--out", out]
    with subprocess.Popen([sys.executable, "-m", "r2t2_ros", *command]) as process:
        probe.until(lambda: process.poll() is not None, send, period=0.1)
    probe.node.destroy_node()
    found = load_scene(out).cameras[0].calibration
    assert np.allclose(found.matrix, camera.matrix)
    assert found.centre == pytest.approx(camera.centre, abs=0.03)
