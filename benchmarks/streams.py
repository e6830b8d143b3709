"""Tracking from RTSP cameras on loopback, of which one is cut for 20 s.

    python -m benchmarks.streams SCENE

SCENE is a simulated scene with its `truth.csv`, which GStreamer plays round and round, as in the
tests. One camera is switched off, and on a second run it stops answering.
"""

import os
import signal
import sys
import tempfile
import threading
import time
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from r2t2_ros import Pipeline, Scene, load_scene
from r2t2_ros.evaluation.scores import score_tracks
from r2t2_ros.io.sources import open_source
from r2t2_ros.io.track_file import read_tracks
from r2t2_ros.scene.address import Address
from r2t2_ros.sync.recordings import open_recording, read_frames

sys.path.append(str(Path(__file__).parents[1] / "test"))
from streams.servers import PASSWORD, RtspCamera

CUT, BACK, END = 20.0, 40.0, 58.0  # seconds


def served(scene: Scene, stack: ExitStack) -> tuple[list[RtspCamera], float, int]:
    """The cameras, their frame rate, and the frames after which they start again."""
    folder, cameras = Path(stack.enter_context(tempfile.TemporaryDirectory())), []
    for entry in scene.cameras:
        video = open_source(entry.source)
        cameras.append(RtspCamera((p for _, p in video.pictures()), video.fps, folder))
        stack.callback(cameras[-1].switch_off)
    return cameras, video.fps, video.count


def measure(scene: Scene, cameras: list[RtspCamera], fps: float, length: int, hang: bool) -> None:
    """Print how the tracks fared, and when the camera rejoined."""
    pairs = zip(scene.cameras, cameras, strict=True)
    entries = tuple(replace(entry, source=Address(camera.address)) for entry, camera in pairs)
    live_scene, live = open_recording(replace(scene, cameras=entries), None)
    pipeline, cut, returned = Pipeline(live_scene), cameras[-1], []

    def outage() -> None:
        time.sleep(CUT)
        cut.process.send_signal(signal.SIGSTOP) if hang else cut.switch_off()
        time.sleep(BACK - CUT)
        cut.process.send_signal(signal.SIGCONT) if hang else cut.switch_on()
        returned.append(time.time())

    start, rejoined, steps = time.time(), np.nan, []
    threading.Thread(target=outage, daemon=True).start()
    for frames in live:
        if returned and frames.views[-1] and np.isnan(rejoined):
            rejoined = time.time() - returned[0]
        steps.append(
            (frames.time - start, round(frames.time * fps) % length, pipeline.step(frames))
        )
        if frames.time > start + END:
            break

    truth = read_tracks(scene.path.with_name("truth.csv"))
    print(f"The camera {'hangs' if hang else 'is off'}, and rejoins after {rejoined:.1f} s.")
    for name, low, high in (("before", 3, CUT), ("during", CUT, BACK), ("after", BACK, END)):
        part = [step for step in steps if low <= step[0] < high]
        shown = {frame: tracks for _, frame, tracks in part}
        found = [replace(track, frame=frame) for frame, tracks in shown.items() for track in tracks]
        mota = score_tracks([row for row in truth if row.frame in shown], found)["mota"]
        gap = np.diff([step[0] for step in part]).max()
        print(
            f"  {name}: {len(part) / (high - low):.1f} Hz, longest gap {gap:.1f} s, MOTA {mota:.2f}"
        )


def main() -> None:
    """Measure both kinds of outage."""
    os.environ["CAMERA_PASSWORD"] = PASSWORD
    scene = load_scene(sys.argv[1])
    warm = Pipeline(scene)
    for frames in islice(read_frames(scene), 100):  # The kernels are loaded before it counts.
        warm.step(frames)
    with ExitStack() as stack:
        rig = served(scene, stack)
        for hang in (False, True):
            measure(scene, *rig, hang)


if __name__ == "__main__":
    main()
