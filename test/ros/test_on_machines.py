"""A camera that is segmented on another computer, here another network namespace."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def test_a_remote_camera_sends_little_and_survives_a_cut_link(demo):
    trial = ["unshare", "--net", "--mount", "ip", "link", "add", "type", "veth"]
    if not shutil.which("unshare") or subprocess.run(trial, capture_output=True).returncode:
        pytest.skip("making network namespaces needs root and iproute2")
    command = [sys.executable, "-m", "benchmarks.machines", demo, "--cut", "3", "--cameras", "1"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr  # It waits for tracks while cut, and for the return.
    found = json.loads(done.stdout)
    assert 0 < found["megabits a second"][0] < 0.2 * found["megabits a second of raw images"]
