"""The launch files, through the real `ros2 launch`. The ROS wheels do not have it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest
from ros.harness import Probe, demo_content, ids, new_namespace, write_scene

from r2t2_ros import load_scene
from r2t2_ros.io.bags.writer import new_bag, write_frames
from r2t2_ros.nodes.startup import plan

pytest.importorskip("ros2launch", reason="ros2 launch comes only with an installed ROS 2")
ROS2_LAUNCH = [
    sys.executable,
    "-c",
    "import sys, ros2cli.cli; sys.exit(ros2cli.cli.main())",
    "launch",
]


@contextmanager
def launched(file, namespace, home, **arguments):
    """A probe and the launch process. Ctrl-C must then end every node, without a traceback."""
    words = [f"{key}:={value}" for key, value in {**arguments, "namespace": namespace}.items()]
    with (home / "output").open("w") as output:
        process = subprocess.Popen(
            [*ROS2_LAUNCH, plan.PACKAGE, file, *words],
            env={**os.environ, "ROS_HOME": str(home)},
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def alive():
        assert process.poll() is None, (home / "output").read_text()

    probe = Probe(namespace, alive)
    try:
        yield probe, psutil.Process(process.pid)
        nodes = psutil.Process(process.pid).children()
    finally:
        probe.node.destroy_node()
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
        status = process.wait(60)
    said = (home / "output").read_text()
    assert status == 0 and "Traceback" not in said and not re.search("exit code [1-9]", said), said
    assert not any(node.is_running() for node in nodes)


def test_a_bag_is_tracked_by_its_own_calibration_and_a_dead_node_returns(
    ros, demo, footage, tmp_path
):
    namespace = new_namespace()
    content = demo_content(demo, namespace)
    with new_bag(tmp_path / "bag") as bag:
        write_frames(bag, write_scene(tmp_path, content), footage[:40], "jpeg")
    for entry in content["cameras"]:
        del entry["calibration"], entry["source"]
    content["cameras"][3]["remote"] = True
    scene = write_scene(tmp_path, content).path
    arguments = {"scene": scene, "bag": tmp_path / "bag", "loop": True, "use_sim_time": True}
    with launched("tracking.launch.py", namespace, tmp_path, **arguments) as (probe, launch):
        tracks = probe.watch("tracks", "r2t2_ros/TrackArray")
        probe.until(lambda: tracks and len(tracks[-1].tracks) >= 3)
        (tracker,) = (p for p in launch.children() if p.cmdline()[1].endswith("tracker"))
        assert tracker.environ()["FASTRTPS_DEFAULT_PROFILES_FILE"].endswith("fastdds.xml")
        tracker.kill()
        probe.pause(0.3)
        before = ids(*tracks)
        tracks.clear()
        assert min(probe.until(lambda: ids(*tracks))) > max(before)


def test_the_demo_needs_no_cameras(ros, tmp_path):
    with launched("demo.launch.py", new_namespace(), tmp_path, one_process=True) as (probe, launch):
        tracks = probe.watch("tracks", "r2t2_ros/TrackArray")
        probe.until(lambda: ids(*tracks))
        assert len(launch.children()) == 2
    assert load_scene(next(tmp_path.glob("r2t2_ros/demo-*"))).cameras


@pytest.mark.parametrize(
    ("file", "argument", "words"),
    [
        ("tracking.launch.py", "method:=magic", "there is no method 'magic'"),
        ("camera.launch.py", "camera:=c0", "no camera 'c0' with `remote: true`"),
    ],
)
def test_a_bad_argument_ends_the_launch_with_its_cause(demo, tmp_path, file, argument, words):
    command = [*ROS2_LAUNCH, plan.PACKAGE, file, f"scene:={demo}", argument]
    home = {**os.environ, "ROS_HOME": str(tmp_path)}
    done = subprocess.run(command, env=home, capture_output=True, text=True, timeout=200)
    assert done.returncode == 1 and words in done.stdout and "process started" not in done.stdout
