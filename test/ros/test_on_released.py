"""The topics, services, executables and launch arguments of caf7442 are all still there."""

import json
import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

from ament_index_python import get_package_prefix
from installed.plain_launch import NAMES, load
from ros.harness import Player, demo_content, new_namespace, running, write_scene

ROOT = Path(__file__).parents[2]
RELEASED = json.loads((ROOT / "test/released/caf7442/graph.json").read_text())


def test_topics_and_services(ros, demo, footage, tmp_path):
    namespace = new_namespace()
    content = demo_content(demo, namespace)
    content["cameras"][3]["remote"] = True
    scene = write_scene(tmp_path, content)
    with running(scene, namespace, {"sync.deadline": 0.7}) as (processes, probe):
        processes.start_all()
        Player(probe, scene, footage).connect()
        lists = {
            "publishes": probe.node.get_publisher_names_and_types_by_node,
            "subscribes": probe.node.get_subscriber_names_and_types_by_node,
            "serves": probe.node.get_service_names_and_types_by_node,
        }
        probe.until(lambda: set(RELEASED["nodes"]) <= set(probe.node.get_node_names()))

        def missing():
            return [
                (node, entry)
                for node, released in RELEASED["nodes"].items()
                for entry in set(released).difference(
                    f"{verb} {name.removeprefix(f'{namespace}/')} {kinds[0]}"
                    for verb, listed in lists.items()
                    for name, kinds in listed(node, namespace)
                )
            ]

        end = time.monotonic() + 30  # Discovery repeats itself every three seconds.
        probe.until(lambda: not missing() or time.monotonic() > end)
        assert not missing()


def test_executables():
    folder = Path(get_package_prefix("r2t2_ros"), "lib", "r2t2_ros")
    assert all(os.access(folder / name, os.X_OK) for name in RELEASED["executables"])


def test_launch_arguments(monkeypatch):
    for name, members in NAMES.items():
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(**members))
    for name, released in RELEASED["launch"].items():
        *declared, _ = load(ROOT / "launch" / f"{name}.launch.py").generate_launch_description()
        assert released.items() <= dict(declared).items()
