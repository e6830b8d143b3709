"""The nodes on network cameras, and what they count: also across a reset and a killed process."""

import pytest
from ros.harness import demo_content, new_namespace, running, write_scene
from streams.servers import PASSWORD, MjpegCamera

from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.messages.zones import SUMMARY_TYPE
from r2t2_ros.nodes.base.ros import LATCHED


@pytest.fixture
def cameras(footage, monkeypatch):
    """The demo's cameras, in which the people walk to and fro."""
    monkeypatch.setenv("CAMERA_PASSWORD", PASSWORD)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    clip = footage[15:] + footage[:15:-1]
    started = [MjpegCamera([f.views[n].image[::2, ::2] for f in clip], 10) for n in range(4)]
    yield started
    for camera in started:
        camera.switch_off()


def test_a_stream_is_left_alone_while_another_node_has_its_topic(ros, demo, cameras, tmp_path):
    namespace = new_namespace()
    content = demo_content(demo, namespace)
    content["cameras"][0]["source"] = cameras[0].address
    scene = write_scene(tmp_path, content)
    with running(scene, namespace, {}) as (processes, probe):
        processes.start("sync")
        pictures = probe.watch(scene.cameras[0].topic, "sensor_msgs/Image")
        assert probe.until(lambda: pictures)[0].header.frame_id == "c0_optical"
        other = probe.publisher(scene.cameras[0].topic)
        probe.until(lambda: not cameras[0].clients)
        probe.node.destroy_publisher(other)
        probe.until(lambda: cameras[0].clients)


def test_people_on_streams_are_counted_and_leave(ros, demo, cameras, tmp_path, monkeypatch, capfd):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    namespace = new_namespace()
    content = demo_content(demo, namespace)
    for entry, camera in zip(content["cameras"], cameras, strict=True):
        entry["source"] = camera.address
    content["zones"] = [
        {"name": "room", "x": [0, 7], "y": [0, 4]},
        {"name": "middle", "kind": "line", "points": [[3.5, 0], [3.5, 4]]},
    ]
    scene = write_scene(tmp_path, content)
    with running(scene, namespace, {"outputs.rows": "rows"}) as (processes, probe):
        events = probe.watch("events", "r2t2_ros/ZoneEvent")
        crossings = probe.watch("crossings", "r2t2_ros/Crossing")
        summaries = probe.watch("summary", SUMMARY_TYPE, LATCHED)

        def inside():
            return {id_ for id_, kind in {e.id: e.kind for e in events}.items() if kind == 0}

        def crossed():
            line = summaries[-1].zones[1]
            return line.cross_left + line.cross_right

        processes.start("pipeline")
        probe.until(lambda: crossings and summaries and crossed())
        assert crossings[0].line == "middle"
        (first,) = (tmp_path / "rows").glob("tracks-*[0-9].csv")
        assert crossings[0].id in {track.id for track in read_tracks(first)}

        cameras[0].switch_off()
        assert probe.status("sync: camera c0", lambda words, _: "refused" in words)[0] == 2
        cameras[0].switch_on()

        before = probe.until(inside)
        assert probe.call("tracker/reset").success
        probe.until(lambda: not before & inside())

        probe.until(inside)
        for camera in cameras:  # No later frame may be what makes them leave.
            camera.stalled = True
        probe.status("sync: camera c1", lambda words, _: "is silent" in words)
        processes.running["pipeline"].kill()
        processes.running["pipeline"].wait()
        total = crossed()
        processes.start("pipeline")
        probe.until(lambda: not inside())
        summaries.clear()
        for camera in cameras:
            camera.stalled = False
        probe.until(lambda: summaries and inside())
        assert crossed() >= total > 0
    assert processes.ended() == {"pipeline": 0}
    rows = "".join(path.read_text() for path in (tmp_path / "rows").glob("events-*.csv"))
    assert rows.count(",room,enter") == rows.count(",room,leave") > 1
    printed = str(capfd.readouterr())
    assert PASSWORD not in printed and "Traceback" not in printed
