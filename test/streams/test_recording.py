"""Recording live cameras into a bag."""

import subprocess
import sys
import time

import numpy as np
from streams.servers import MjpegCamera

from r2t2_ros.io.bags.reader import BagFile

PATIENCE = 120  # seconds


def test_sigterm_ends_the_recording_and_keeps_it(serve, tmp_path):
    camera = serve(MjpegCamera, [np.zeros((480, 640, 3), np.uint8)])
    (tmp_path / "scene.yaml").write_text(f"cameras: [{{name: c0, source: '{camera.address}'}}]")
    command = [sys.executable, "-m", "r2t2_ros", "bag", tmp_path, "--out", tmp_path / "bag"]
    with subprocess.Popen(command) as run:
        end = time.monotonic() + PATIENCE
        while time.monotonic() < end and not any(
            file.stat().st_size > 1e6 for file in tmp_path.glob("bag.partial-*/bag/*")
        ):
            time.sleep(0.1)
        run.terminate()
    assert run.returncode == 143
    assert BagFile(tmp_path / "bag").counts["/c0/image_raw"] > 0
