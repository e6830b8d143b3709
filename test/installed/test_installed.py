"""The installed package, as a user meets it: from the system's Python, which has no Numba."""

import ast
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import rclpy
from ament_index_python import get_package_prefix
from r2t2_ros.msg import TrackArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import QoSProfile

import r2t2_ros

PREFIX = Path(get_package_prefix("r2t2_ros"))
KERNELS = Path(r2t2_ros.__file__).parent / "__pycache__" / "kernels"
PLAIN_LAUNCH = [sys.executable, Path(__file__).with_name("plain_launch.py")]
LAUNCH = ["ros2", "launch"] if shutil.which("ros2") else PLAIN_LAUNCH
NAMESPACE = f"/installed_{os.getpid()}"
PATIENCE = 300


@pytest.fixture(scope="module", autouse=True)
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    os.environ.pop("NUMBA_CACHE_DIR", None)
    os.environ.update(ROS_HOME=str(folder), XDG_CACHE_HOME=str(folder / "cache"))
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return folder


@pytest.fixture(scope="module")
def scene(home):
    r2t2("simulate", "demo", "--out", home / "demo")
    return home / "demo" / "scene.yaml"


def r2t2(*arguments, before=()):
    command = [*before, PREFIX / "bin" / "r2t2", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def compiled(folder=KERNELS):
    return {file.relative_to(folder) for file in folder.rglob("*.nbc")}


@contextmanager
def launched(file, *arguments):
    """A function that waits until `done(messages)` holds for the published tracks."""
    command = [*LAUNCH, "r2t2_ros", file, f"namespace:={NAMESPACE}", *arguments]
    process = subprocess.Popen(
        command,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    rclpy.init()
    node, executor, seen = rclpy.create_node("listener"), SingleThreadedExecutor(), []
    node.create_subscription(TrackArray, f"{NAMESPACE}/tracks", seen.append, QoSProfile(depth=999))
    executor.add_node(node)

    def until(done):
        end = time.monotonic() + PATIENCE
        while not done(seen):
            assert process.poll() is None and time.monotonic() < end
            executor.spin_once(0.1)

    try:
        yield until
    finally:
        rclpy.shutdown()
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGINT)
    assert process.wait(60) == 0


def test_the_launch_files_import_only_the_standard_library_and_launch():
    files = list((PREFIX / "share" / "r2t2_ros" / "launch").glob("*.py"))
    nodes = [node for file in files for node in ast.walk(ast.parse(file.read_text()))]
    names = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    others = {name.split(".")[0] for name in names} - set(sys.stdlib_module_names)
    assert others == {"launch", "launch_ros"}


def test_the_demo_tracks_its_four_people_and_compiles_nothing():
    before = compiled()
    with launched("demo.launch.py") as until:
        until(lambda seen: sum(len(message.tracks) == 4 for message in seen) > 50)
    assert before and compiled() == before


def test_boxes_and_a_moving_camera_compile_nothing(home):
    r2t2("simulate", "robot", "--seconds", "8", "--out", home / "robot")
    before = compiled()
    r2t2("track", home / "robot" / "scene.yaml", "--out", home / "robot" / "tracks.csv")
    assert before and compiled() == before


def test_a_remote_camera_is_tracked_in_one_process(scene):
    remote = scene.with_name("remote.yaml")
    remote.write_text(scene.read_text().replace("name: c3", "name: c3\n  remote: true"))
    arguments = f"scene:={remote}", "play:=true", "loop:=true", "one_process:=true"
    with launched("tracking.launch.py", *arguments) as until:
        until(lambda seen: any(len(message.tracks) >= 3 for message in seen))


@pytest.mark.parametrize(
    ("file", "argument", "words"),
    [
        ("tracking.launch.py", "scene:=gone.yaml", "gone.yaml does not exist"),
        ("tracking.launch.py", "method:=magic", "there is no method 'magic'"),
        ("camera.launch.py", "camera:=c0", "no camera 'c0' with `remote: true`"),
    ],
)
def test_bad_input_ends_the_launch_with_one_message(scene, file, argument, words):
    status, said = refused(file, f"scene:={scene}", argument)
    assert status == 1 and said.count(words) == 1 and "process started" not in said


def test_a_node_that_refuses_its_parameters_ends_the_launch(scene, tmp_path):
    file = tmp_path / "parameters.yaml"
    file.write_text(json.dumps({"/**/tracker": {"ros__parameters": {"tracking.memory": -1.0}}}))
    status, said = refused("tracking.launch.py", f"scene:={scene}", f"params_file:={file}")
    assert status == 1 and said.count("'tracking.memory' cannot be -1.0") == 1


def refused(*arguments):
    command = [*LAUNCH, "r2t2_ros", *arguments, f"namespace:={NAMESPACE}"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert "Traceback" not in done.stdout + done.stderr
    return done.returncode, done.stdout + done.stderr


def test_a_read_only_install_compiles_nothing(scene, home):
    script = f'mount --bind -o ro "{PREFIX}" "{PREFIX}" && exec "$@"'
    read_only = ["unshare", "--mount", "sh", "-c", script, "sh"]
    if subprocess.run([*read_only, "true"], capture_output=True).returncode:
        pytest.skip("mounting needs root")
    r2t2("track", scene, "--out", home / "tracks.csv", before=read_only)
    copied = compiled(home / "cache" / "r2t2_ros")
    assert copied and copied <= compiled()
    assert len((home / "tracks.csv").read_text().splitlines()) > 300
