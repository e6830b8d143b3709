"""Addresses of live cameras, and their passwords."""

import pytest
import yaml

from r2t2_ros import InputError, InputWarning, load_scene
from r2t2_ros.io.sources import first_picture
from r2t2_ros.scene.address import Address


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("rtsp://admin:hunter2@cam:554/1", "rtsp://admin:***@cam:554/1"),
        ("RTSP://admin:h@n/t#r 2@cam/1", "RTSP://admin:***@cam/1"),
        ("http://cam/v.cgi?user=a&pwd=hunter2&n=1", "http://cam/v.cgi?user=a&pwd=***&n=1"),
        ("http://a:hunter2@cam/v?token=hunter2", "http://a:***@cam/v?token=***"),
        ("rtsp://admin:${SECRET}@cam/1", "rtsp://admin:${SECRET}@cam/1"),
        ("rtsp://cam:554/1", "rtsp://cam:554/1"),
        ("/dev/video0", "/dev/video0"),
    ],
)
def test_an_address_prints_without_its_password(text, shown):
    assert str(Address.parse(text)) == repr(Address.parse(text)) == shown


@pytest.mark.parametrize("text", ["c0.mp4", "rtsp", "0", "/dev/shm/a.mp4", "${DATA}/a.mp4"])
def test_a_path_is_no_address(text):
    assert Address.parse(text) is None


@pytest.mark.parametrize(
    ("text", "expanded"),
    [
        ("rtsp://a:${SECRET}@cam/1", "rtsp://a:p%40%2F%20@cam/1"),
        ("rtsp://a:$SECRET@cam/1", "rtsp://a:p%40%2F%20@cam/1"),
        ("rtsp://a:pa$WORD1@cam/1", "rtsp://a:pa$WORD1@cam/1"),
        ("${WHOLE}", "rtsp://a:b@cam/1"),
    ],
)
def test_variables_are_filled_in(monkeypatch, text, expanded):
    monkeypatch.setenv("SECRET", "p@/ ")
    monkeypatch.setenv("WHOLE", "rtsp://a:b@cam/1")
    assert Address.parse(text).expanded() == expanded


def test_a_typed_password_becomes_a_variable_in_a_new_file():
    with pytest.warns(InputWarning, match="Set the variable DOOR_PASSWORD"):
        text = Address("rtsp://a:hunter2@cam/1").without_password("door")
    assert text == Address(text).without_password("other") == "rtsp://a:${DOOR_PASSWORD}@cam/1"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("rtsp://a:${NOT_SET_1}@127.0.0.1/", "needs the environment variable NOT_SET_1"),
        ("rtsp://a:hunter/2@127.0.0.1/", "is no address like"),
        ("/dev/video999?speed=1", "option 'speed'"),
        ("/dev/video999?video_size=640x480", "No such file"),
    ],
)
def test_an_address_that_cannot_work_is_refused(text, words):
    with pytest.raises(InputError, match=words) as caught:
        first_picture(Address(text))
    assert "hunter" not in str(caught.value)


@pytest.mark.parametrize(
    "camera",
    [
        "rtsp://a:hunter2@c",
        {"name": "a", "source": "ftp://a:hunter2@c/1"},
        {"name": "a", "source": "rtsp://a:hunter2@c/1", "detections": "a.txt"},
        *({"name": "a", key: "rtsp://a:hunter2@c/1"} for key in ("background", "topic", "remote")),
    ],
)
def test_a_misplaced_address_is_refused_without_its_password(tmp_path, camera):
    (tmp_path / "scene.yaml").write_text(yaml.safe_dump({"cameras": [camera]}))
    with pytest.raises(InputError) as caught:
        load_scene(tmp_path)
    assert "hunter" not in str(caught.value)
