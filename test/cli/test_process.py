"""The command under a signal, and under an ASCII locale."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from calibration.rigs import corner_rig, scene_of

from r2t2_ros import load_scene

ROOT = Path(__file__).parents[2]
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
WAIT_IN_A_SCRATCH_FOLDER = """
import sys
from r2t2_ros import cli
from r2t2_ros.io.output import scratch_folder

def wait(prog_name):
    with scratch_folder() as folder:
        print(folder, flush=True)
        sys.stdin.read()

cli.build_app = lambda: wait
cli.main()
"""


def test_sigterm_leaves_no_temporary_folder():
    command, pipe = [sys.executable, "-c", WAIT_IN_A_SCRATCH_FOLDER], subprocess.PIPE
    with subprocess.Popen(command, cwd=ROOT, stdin=pipe, stdout=pipe, text=True) as process:
        folder = Path(process.stdout.readline().strip())
        assert folder.name.startswith("r2t2-") and folder.is_dir()
        process.terminate()
        assert process.wait() == 128 + signal.SIGTERM
    assert not folder.exists()


@pytest.mark.parametrize("through", ["command", "python"])
def test_an_accented_name_works_under_an_ascii_locale(tmp_path, through):
    (tmp_path / "café").mkdir()
    for number in range(5):
        cv2.imwrite(str(tmp_path / "café" / f"{number}.png"), np.zeros((48, 64), np.uint8))
    scene = scene_of(
        tmp_path, corner_rig()[:1], lambda _: {"name": "café", "source": "café"}, fps=5
    )
    read = "import sys, r2t2_ros as r; print(len(list(r.read_frames(r.load_scene(sys.argv[1])))))"
    arguments = ["-m", "r2t2_ros", "init", tmp_path, "--out", tmp_path / "drafted.yaml"]
    arguments = arguments if through == "command" else ["-c", read, scene.path]
    done = subprocess.run(
        [sys.executable, *arguments], cwd=ROOT, env=os.environ | ASCII, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    assert ("with café." if through == "command" else "5\n") in done.stdout.decode()
    if through == "command":
        assert load_scene(tmp_path / "drafted.yaml").cameras[0].name == "café"
