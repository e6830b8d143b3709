"""A JPEG that is damaged in the middle is left out, and an unusual one is not."""

from fractions import Fraction
from types import SimpleNamespace

import av
import cv2
import numpy as np
import pytest

from r2t2_ros import InputError, InputWarning
from r2t2_ros.io.sources import open_source
from r2t2_ros.messages.images import PictureReader

PICTURE = cv2.blur(np.random.default_rng(0).integers(256, size=(123, 161, 3), dtype="u1"), (3, 3))


def encoded(*options):
    return cv2.imencode(".jpg", PICTURE, options)[1].tobytes()


def read(data):
    return PictureReader().read(SimpleNamespace(format="jpeg", data=data))


SOUND = encoded()
DAMAGED = {
    "lost": SOUND[:2000] + SOUND[3400:],
    "zeroed": SOUND[:2000] + bytes(1400) + SOUND[3400:],
    "cut": SOUND[:3000],
}
UNUSUAL = {
    "padded, as by webcams": SOUND[:-2] + bytes(5) + SOUND[-2:] + bytes(999),
    "without Huffman tables": SOUND[: SOUND.index(b"\xff\xc4")] + SOUND[SOUND.index(b"\xff\xda") :],
    "progressive": encoded(cv2.IMWRITE_JPEG_PROGRESSIVE, 1),
    "with restart markers": encoded(cv2.IMWRITE_JPEG_RST_INTERVAL, 4),
}


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_one_is_refused_on_a_topic_and_skipped_in_a_folder(tmp_path, damage):
    with pytest.raises(InputError, match="damaged"):
        read(DAMAGED[damage])
    for number, data in enumerate((SOUND, DAMAGED[damage], SOUND)):
        (tmp_path / f"{number}.jpg").write_bytes(data)
    with pytest.warns(InputWarning, match=r"1\.jpg"):
        assert [number for number, _ in open_source(tmp_path).pictures()] == [0, 2]


@pytest.mark.parametrize("kind", UNUSUAL)
def test_an_unusual_one_is_read(kind):
    assert np.abs(read(UNUSUAL[kind]) - PICTURE.astype(int)).mean() < 10


@pytest.mark.parametrize("damage", DAMAGED)
def test_a_damaged_one_is_skipped_in_a_video(tmp_path, damage):
    with av.open(tmp_path / "c0.avi", "w") as video:
        stream = video.add_stream("mjpeg", 10, width=161, height=123, pix_fmt="yuvj420p")
        for number, data in enumerate((SOUND, DAMAGED[damage], *UNUSUAL.values())):
            packet = av.Packet(data)
            packet.stream, packet.pts, packet.time_base = stream, number, Fraction(1, 10)
            video.mux(packet)
    with pytest.warns(InputWarning, match="1 of its 6 frames"):
        assert list(dict(open_source(tmp_path / "c0.avi").pictures())) == [0, 2, 3, 4, 5]
