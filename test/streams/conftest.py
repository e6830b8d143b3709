"""Cameras on loopback, which are switched off after each test."""

import pytest
from streams.servers import PASSWORD, RtspCamera, has_rtsp_server


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """A function that starts a camera of some kind, with pictures at 10 frames a second."""
    monkeypatch.setenv("CAMERA_PASSWORD", PASSWORD)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    cameras = []

    def start(kind, pictures):
        if kind is RtspCamera and not has_rtsp_server():
            pytest.skip("needs GStreamer's RTSP server, which .ci/run installs")
        cameras.append(kind(pictures, 10, tmp_path))
        return cameras[-1]

    yield start
    for camera in cameras:
        camera.switch_off()
