"""A bag from `r2t2 bag`, played into the nodes in real time and free to drop frames:

scripts/isolated .venv/bin/with-ros python -m benchmarks.bag_into_nodes SCENE BAG TRACKS [--rate R]
"""

from dataclasses import replace
from pathlib import Path

import typer

from benchmarks.live_rig import listening
from r2t2_ros import load_scene
from r2t2_ros.io.bags.reader import FRAME_NUMBERS, BagFile
from r2t2_ros.io.track_file import track_writer
from r2t2_ros.messages.basics import stamp_of
from r2t2_ros.messages.tracks import read_track_array


def main(scene: Path, bag: Path, tracks: Path, rate: float = 1.0) -> None:
    numbers = {time: message.data for _, time, message in BagFile(bag).messages([FRAME_NUMBERS])}
    playing = {"bag": str(bag.resolve()), "rate": rate}
    with listening(load_scene(scene), playing) as rig, track_writer(tracks) as write:

        def keep(message) -> None:
            frame = numbers[stamp_of(message)]
            write(replace(track, frame=frame) for track in read_track_array(message).tracks)

        rig.listen("tracks", "r2t2_ros/TrackArray", keep)
        rig.processes.start("player")
        while not rig.processes.ended():
            rig.record(1)
        print(f"delivered: {len(rig.heard)} of {len(numbers)} frame sets")


if __name__ == "__main__":
    typer.run(main)
