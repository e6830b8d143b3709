from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from messages.camera_formats import ENCODINGS, compressed_fields, expected, gradient, image_fields

from r2t2_ros import InputError
from r2t2_ros.messages.images import PictureReader


def read(fields, reader=None):
    return (reader or PictureReader()).read(SimpleNamespace(**fields))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize(("padding", "big_endian"), [(0, False), (13, True)])
def test_every_encoding_gives_the_picture(encoding, padding, big_endian):
    picture = read(image_fields(gradient(), encoding, padding, big_endian))
    assert picture.dtype == np.uint8
    assert cv2.absdiff(picture, expected(gradient(), encoding)).max() <= 4


def test_bgr8_is_not_copied():
    fields = image_fields(gradient())
    assert np.shares_memory(read(fields), fields["data"])


def test_twelve_bits_in_mono16_keep_their_contrast_when_it_gets_dark():
    reader, fields = PictureReader(), image_fields(gradient(), "mono16")
    for level, grey in ((4000, 250), (160, 10)):
        data = np.full(64 * 48, level, "<u2").view(np.uint8)
        assert (read({**fields, "data": data}, reader) == grey).all()


@pytest.mark.parametrize(
    ("form", "stored"),
    [("png", 1), ("rgb8; png compressed bgr8", 1), ("rgb8; png compressed rgb8", -1)],
)
def test_the_format_tells_the_order_of_the_channels(form, stored):
    fields = {**compressed_fields(gradient()[..., ::stored], "png"), "format": form}
    assert np.array_equal(read(fields), gradient())


def test_a_compressed_bayer_mosaic_gets_its_colours():
    mosaic = image_fields(gradient(), "bayer_grbg8")["data"].reshape(48, 64)
    fields = {**compressed_fields(mosaic, "png"), "format": "bayer_grbg8; png compressed "}
    assert cv2.absdiff(read(fields), gradient()).max() <= 4


@pytest.mark.parametrize("fields", [image_fields(gradient()), compressed_fields(gradient())])
@pytest.mark.parametrize("share", [0, 0.9])
def test_a_truncated_image_is_refused(fields, share):
    with pytest.raises(InputError, match="cut short"):
        read({**fields, "data": fields["data"][: int(share * len(fields["data"]))]})


def test_an_unknown_encoding_is_named():
    with pytest.raises(InputError, match=r"'h264'.*cv_bridge"):
        read({**image_fields(gradient()), "encoding": "h264"})


@given(st.sampled_from(ENCODINGS), *[st.integers(0, 40)] * 2, st.integers(0, 200))
def test_any_claimed_layout_is_read_or_refused(encoding, width, height, step):
    claims = {"width": width, "height": height, "step": step}
    try:
        picture = read({**image_fields(gradient(), encoding), **claims})
    except InputError:
        return
    assert picture.shape[:2] == (height, width)


def test_a_bayer_cameras_jpeg_that_was_made_grey_stays_grey():
    grey = gradient()[..., 1]
    fields = {**compressed_fields(grey), "format": "bayer_rggb8; jpeg compressed mono8"}
    assert cv2.absdiff(read(fields), grey).max() <= 4


@pytest.mark.parametrize("padded", [True, False])
def test_usb_cams_jpeg_in_an_image_is_decoded(padded):
    fields, jpeg = image_fields(gradient(), "yuv422"), compressed_fields(gradient())["data"]
    data = np.pad(jpeg, (0, padded * (len(fields["data"]) - len(jpeg))))
    assert cv2.absdiff(read({**fields, "data": data}), gradient()).max() <= 6


@pytest.mark.parametrize("form", ["zstd", "16UC1; compressedDepth png"])
def test_a_transport_that_is_not_read_is_named(form):
    with pytest.raises(InputError, match=f"sent as '{form}'"):
        read({**compressed_fields(gradient()), "format": form})


def test_a_jpeg_whose_size_is_damaged_is_not_blown_up():
    fields = compressed_fields(gradient())
    data = bytes(fields["data"]).replace(b"\x08\0\x30\0\x40", b"\x08\x70\x30\x70\x40")
    with pytest.raises(InputError, match="cut short"):
        read({**fields, "data": data})


def test_yuv_of_an_odd_width_is_refused():
    with pytest.raises(InputError, match="cannot be 63 pixels wide"):
        read({**image_fields(gradient(), "yuv422"), "width": 63})
