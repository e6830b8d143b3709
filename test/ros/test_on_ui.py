"""The browser page beside real nodes."""

import socket

import pytest
from playwright.sync_api import expect
from ros.harness import Player, demo_content, new_namespace, running, write_scene

from benchmarks.browser import CHROMIUM, PLAN, User, chromium
from r2t2_ros import load_scene

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")


def test_the_page_shows_a_running_rig(ros, demo, footage, tmp_path):
    namespace = new_namespace()
    scene = write_scene(tmp_path, demo_content(demo, namespace))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with running(scene, namespace, {"port": port}) as (processes, probe), chromium() as browser:
        processes.start("pipeline")
        processes.start("ui")
        player = Player(probe, scene, footage)
        probe.status("ui: work")
        player.connect()
        assert [camera.get_subscription_count() for camera in player.cameras] == [1] * 4

        user = User(browser, f"http://127.0.0.1:{port}/")
        user.sees("Live from ROS")
        probe.until(lambda: all(camera.get_subscription_count() == 2 for camera in player.cameras))
        people = player.play(0, 60)[-1].tracks
        assert people
        expect(user.page.locator(".person text")).to_have_text([str(p.id) for p in people])
        expect(user.page.locator("canvas[data-show=overlay]")).to_have_count(4)
        expect(user.page.locator(".tile[data-tone=bad]").first).to_contain_text("nothing arrives")
        user.press("Save background")
        user.sees("c3.png")
        assert len(list((tmp_path / "backgrounds").iterdir())) == 4

        user.go("Draw")
        user.press("Line")
        user.tap(PLAN, (3, 0), (3, 4))
        user.save()
        user.sees("Launch the nodes again")
        assert len(load_scene(tmp_path).lines) == 1 and not user.errors
        user.close()
        probe.until(lambda: all(camera.get_subscription_count() == 1 for camera in player.cameras))
