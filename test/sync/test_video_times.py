"""Videos with their own times, with damage, and with a rotation tag.

The width of a picture's white bar tells at which tenth of a second it was taken.
"""

import struct
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np
import pytest
import yaml

from r2t2_ros import InputError, InputWarning, Scene, load_scene, read_frames
from r2t2_ros.io.video_file import write_video
from r2t2_ros.scene import SceneCamera

pytestmark = pytest.mark.filterwarnings("error::r2t2_ros.errors.InputWarning")

EVEN = range(60)
HALVED = [*range(10), *range(10, 40, 2), *range(40, 60)]
FORMATS = [("mp4", "libx264"), ("mkv", "libx264"), ("ts", "libx264"), ("avi", "mjpeg")]


def bar(width):
    picture = np.zeros((48, 64, 3), np.uint8)
    picture[:, :width] = 255
    return picture


def video(path, tenths, codec="libx264"):
    clusters = {"cluster_time_limit": "500"} if path.suffix == ".mkv" else {}
    with av.open(path, "w", container_options=clusters) as file:
        options = {"g": "10", "sc_threshold": "0", "qp": "4"} if codec == "libx264" else {}
        stream = file.add_stream(codec, 10, options)
        stream.width, stream.height = 64, 48
        stream.pix_fmt = "yuvj420p" if codec == "mjpeg" else "yuv420p"
        for tenth in tenths:
            frame = av.VideoFrame.from_ndarray(bar(tenth), "bgr24")
            frame.pts, frame.time_base = tenth, Fraction(1, 10)
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def recording(*sources, fps=None):
    cameras = tuple(SceneCamera(f"c{i}", source=source) for i, source in enumerate(sources))
    return read_frames(Scene(Path("s.yaml"), cameras, fps=fps))


def played(frame_sets):
    """For each frame set its number, its time in tenths, and that of each camera's picture."""
    return [
        (f.frame, round(10 * f.time), *(v and int((v.image[0, :, 0] > 127).sum()) for v in f.views))
        for f in frame_sets
    ]


@pytest.mark.parametrize(("suffix", "codec"), FORMATS)
def test_frames_are_counted_and_keep_their_own_times(tmp_path, suffix, codec):
    alone = recording(video(tmp_path / f"a.{suffix}", HALVED, codec))
    expected = [(number, tenth, tenth) for number, tenth in enumerate(HALVED)]
    assert played(alone) == expected
    assert alone.span == pytest.approx((0, 5.9))
    assert played(alone.since(5.5)) == expected[-5:]


def test_cameras_that_lose_different_frames_stay_in_step_and_fill_in_for_each_other(tmp_path):
    kept = HALVED, [tenth for tenth in EVEN if not 45 <= tenth < 55]
    rows = played(recording(*(video(tmp_path / f"{i}.mp4", own) for i, own in enumerate(kept))))
    assert rows == [(t, t, *(t if t in own else None for own in kept)) for t in EVEN]


def test_fps_overrides_the_files_times_with_a_warning_if_they_are_uneven(tmp_path):
    with pytest.warns(InputWarning, match="Remove `fps`"):
        rows = played(recording(video(tmp_path / "a.mp4", HALVED), fps=10))
    assert rows == [(number, number, tenth) for number, tenth in enumerate(HALVED)]


def test_an_avi_with_reordered_frames_is_even(tmp_path):
    assert played(recording(video(tmp_path / "a.avi", EVEN))) == [(t, t, t) for t in EVEN]


def test_joined_files_whose_times_start_over_are_counted_through(tmp_path):
    part = video(tmp_path / "a.ts", EVEN)
    part.write_bytes(2 * part.read_bytes())
    with pytest.warns(InputWarning, match="go backwards"):
        assert played(recording(part)) == [(t, t, t % 60) for t in range(120)]


@pytest.mark.parametrize(("suffix", "codec"), FORMATS)
def test_reading_goes_on_in_step_after_a_damaged_stretch(tmp_path, recwarn, suffix, codec):
    path = video(tmp_path / f"a.{suffix}", EVEN, codec)
    with av.open(path) as file:
        places = [packet.pos for packet in file.demux() if packet.size]
    content = bytearray(path.read_bytes())
    content[places[20] : places[30]] = bytes(places[30] - places[20])
    path.write_bytes(content)
    rows = played(recording(path, video(tmp_path / "whole.mp4", EVEN)))
    assert rows[:19] + rows[-10:] == [(t, t, t, t) for t in (*EVEN[:19], *EVEN[-10:])]
    assert rows[25] == (25, 25, None, 25)


def test_damage_is_told_and_costs_no_frame_its_number(tmp_path):
    path = video(tmp_path / "a.mp4", EVEN)
    with av.open(path) as file:
        start = next(packet.pos for packet in file.demux() if packet.is_keyframe)
    content = path.read_bytes()
    path.write_bytes(content[:start] + b"\xff" * 8 + content[start + 8 :])
    with pytest.warns(InputWarning, match=r"a\.mp4 is damaged: \d+ of its 60 frames"):
        assert played(recording(path))[-1] == (59, 59, 59)


def test_pictures_are_those_that_opencv_decodes(demo):
    source = load_scene(demo).cameras[0].source
    expected = cv2.VideoCapture(str(source)).read()[1]
    found = next(iter(recording(source))).views[0].image
    assert np.abs(found.astype(int) - expected).mean() < 1  # Each brings its own FFmpeg.


def tagged(folder, kind, degrees):
    """A file with a 64×48 picture that is white on the left, to be shown turned clockwise."""
    picture = bar(32)
    if kind == "jpg":
        entry = struct.pack(">HHHIHHI", 1, 0x112, 3, 1, {90: 6, 180: 3}[degrees], 0, 0)
        exif, jpeg = b"Exif\0\0MM\0*\0\0\0\x08" + entry, cv2.imencode(".jpg", picture)[1].tobytes()
        content = jpeg[:2] + struct.pack(">HH", 0xFFE1, len(exif) + 2) + exif + jpeg[2:]
    else:
        write_video(folder / "a.mp4", [(0, picture)])
        content = (folder / "a.mp4").read_bytes()
        cos, sin = {90: (0, 1 << 16), 180: (-1 << 16, 0)}[degrees]
        at, matrix = content.index(b"tkhd") + 44, (cos, sin, 0, -sin, cos, 0, 0, 0, 1 << 30)
        content = content[:at] + struct.pack(">9i", *matrix) + content[at + 36 :]
    (folder / f"a.{kind}").write_bytes(content)
    return f"a.{kind}"


@pytest.mark.parametrize("kind", ["mp4", "jpg"])
@pytest.mark.parametrize(
    ("degrees", "size", "autorotate", "turns", "warning"),
    [
        (90, [48, 64], None, -1, None),
        (90, [64, 48], None, 0, "rotation tag, which is ignored"),
        (90, [64, 48], False, 0, None),
        (180, [64, 48], None, 2, "rotation tag, and they are turned"),
        (180, [64, 48], True, 2, None),
        (180, [64, 48], False, 0, None),
    ],
)
def test_the_calibration_decides_on_a_rotation_tag(
    tmp_path, recwarn, kind, degrees, size, autorotate, turns, warning
):
    matrix = [[60, 0, size[0] / 2], [0, 60, size[1] / 2], [0, 0, 1]]
    camera = {"name": "phone", "source": tagged(tmp_path, kind, degrees), "autorotate": autorotate}
    content = {"fps": 1, "cameras": [{**camera, "calibration": {"matrix": matrix, "size": size}}]}
    (tmp_path / "scene.yaml").write_text(yaml.safe_dump(content))
    image = next(iter(read_frames(load_scene(tmp_path)))).views[0].image
    assert np.array_equal(image > 127, np.rot90(bar(32), turns) > 127)
    assert [warning in str(caught.message) for caught in recwarn] == [True] * bool(warning)


@pytest.mark.parametrize(("suffix", "codec"), FORMATS)
def test_any_damage_gives_frames_in_order_or_an_input_error(tmp_path, recwarn, suffix, codec):
    path, random = video(tmp_path / f"a.{suffix}", HALVED, codec), np.random.default_rng(0)
    whole = path.read_bytes()
    for length in random.choice([1, 4, 50, 1000], 25):
        at = random.integers(len(whole))
        path.write_bytes(whole[:at] + random.bytes(length) + whole[at + length :])
        with suppress(InputError):
            stamps = [(frames.frame, frames.time) for frames in recording(path)]
            assert (np.diff(stamps, axis=0) > 0).all()
