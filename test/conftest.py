"""Fixtures that all tests share, and how the tests are spread over the workers."""

import fcntl
import io
import os
import subprocess
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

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
    """Run the command in this process, check its exit status, and return what it printed."""
    from r2t2_ros import cli

    def run(*arguments, status=0):
        words, out, err = ["r2t2", *map(str, arguments)], io.StringIO(), io.StringIO()
        with (
            patch.object(sys, "argv", words),
            redirect_stdout(out),
            redirect_stderr(err),
            warnings.catch_warnings(),
            pytest.raises(SystemExit) as ended,
        ):
            cli.main()
        assert ended.value.code == status, err.getvalue()
        return subprocess.CompletedProcess(words, status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="session")
def r2t2_process():
    """The same as a process of its own, which takes seconds to start. `r2t2 live` needs one."""

    def run(*arguments, status=0):
        command = [sys.executable, "-m", "r2t2_ros", *map(str, arguments)]
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
        assert done.returncode == status, done.stderr
        assert "Traceback" not in done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """A function that gives the folder `name`. The first worker to ask calls `make(folder)`."""
    root = tmp_path_factory.getbasetemp()
    root = root.parent if "PYTEST_XDIST_WORKER" in os.environ else root

    def folder(name, make):
        with (root / f"{name}.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (root / name).exists():
                make(work := tmp_path_factory.mktemp("unfinished"))
                work.rename(root / name)
        return root / name

    return folder


@pytest.fixture(scope="session")
def demo(made_once):
    """The scene file of the simulated demo, with `truth.csv` beside it. Do not change them."""
    from r2t2_ros.simulation import write_scene

    return made_once("demo", lambda folder: write_scene("demo", folder)) / "scene.yaml"


@pytest.fixture(scope="session")
def short_demo(made_once):
    """The same for the demo's first five seconds, in which everyone comes in."""
    from r2t2_ros.simulation import write_scene

    return made_once("short", lambda folder: write_scene("demo", folder, seconds=5)) / "scene.yaml"


@pytest.fixture(scope="session")
def boxed(demo, tmp_path_factory):
    """A function that writes the demo anew, with each camera's choice of keys.

    `detections` are simulated. A camera called `robot` drives along the room, with its boxes.
    """
    from detection.rigs import write_rig

    return lambda **cameras: write_rig(demo, tmp_path_factory.mktemp("boxed"), cameras)
