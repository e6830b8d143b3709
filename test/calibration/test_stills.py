"""The pictures that `calibrate board` and `points` take from a bag."""

import pytest
from bags.recorded import record
from messages.video_formats import packets, shows, video_message

from r2t2_ros import load_scene
from r2t2_ros.calibration.estimate.stills import stills_in_bag
from r2t2_ros.io.bags.writer import make


@pytest.mark.parametrize("transport", ["ffmpeg", "foxglove", "compressed"])
def test_a_still_comes_from_a_topic_of_video(tmp_path, transport):
    (tmp_path / "scene.yaml").write_text("cameras: [{name: c0}]")
    messages = [
        (f"/c0/image_raw/{transport}", 9 + n, video_message(make, transport, "h264", n, data))
        for n, data in packets("h264", 3)
    ]
    _, (picture,) = stills_in_bag(load_scene(tmp_path), record(tmp_path / "bag", messages), 1)
    assert shows(picture, 0)
