"""Fixtures that all tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real footage, which is not part of the project."""
    folder = Path(os.environ.get("R2T2_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no real footage at {folder}; set R2T2_DATA")
    return folder


@pytest.fixture(scope="session")
def r2t2():
    """Run the command as a user would, check its exit status, and return the finished process."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "r2t2_ros", *map(str, arguments)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The scene file of the simulated demo, with `truth.csv` beside it. Do not change them."""
    from r2t2_ros.simulation import write_scene

    return write_scene("demo", tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def boxed(demo, tmp_path_factory):
    """A function that writes the demo anew, with each camera's choice of keys.

    `detections` are simulated. A camera called `robot` drives along the room, with its boxes.
    """
    from detection.rigs import write_rig

    return lambda **cameras: write_rig(demo, tmp_path_factory.mktemp("boxed"), cameras)
