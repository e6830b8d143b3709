"""The part of `colcon build` that installs the libraries."""

import os
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[1] / "scripts" / "private_environment.py"


def test_a_build_without_a_network_says_what_to_do(tmp_path):
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path), "PIP_CONFIG_FILE": os.devnull}
    command = [sys.executable, SCRIPT, tmp_path / "venv"]
    done = subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert "PIP_FIND_LINKS" in done.stderr and "-DR2T2_PRIVATE_ENVIRONMENT=OFF" in done.stderr
    assert not (tmp_path / "venv" / "installed.txt").exists()
