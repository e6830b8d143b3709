"""What can be checked of the ROS package without ROS."""

import ast
import os
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

import r2t2_ros

ROOT = Path(__file__).parents[2]
PACKAGE = ElementTree.parse(ROOT / "package.xml").getroot()


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0]


def test_package_xml_names_what_the_nodes_import():
    declared = {entry.text for entry in PACKAGE if entry.tag in ("depend", "exec_depend")}
    used = {name for file in (ROOT / "r2t2_ros/nodes").rglob("*.py") for name in imports(file)}
    assert used - set(sys.stdlib_module_names) - {"numpy", "cv2", "yaml"} <= declared
    assert PACKAGE.findtext("version") == r2t2_ros.__version__


def test_live_without_ros_says_what_to_do(tmp_path):
    hide = "import sys; sys.modules['rclpy'] = None; from r2t2_ros.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", hide, "live", "scene.yaml"],
        cwd=ROOT,
        env={**os.environ, "R2T2_WITH_ROS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and "needs ROS 2" in done.stderr and "make setup" in done.stderr


@pytest.mark.parametrize("option", [("--rate", "0"), ("--rate", "nan"), ("--namespace", "a b")])
def test_live_refuses_bad_options(r2t2, option):
    assert option[0] in r2t2("live", "scene.yaml", *option, status=2).stderr


def test_setup_names_a_missing_tool(tmp_path):
    given = {"PYTHON": "python-that-is-absent", "VENV": str(tmp_path)}
    script = ROOT / "scripts/setup"
    done = subprocess.run(script, env={**os.environ, **given}, capture_output=True, text=True)
    assert done.returncode == 2 and "there is no python-that-is-absent" in done.stderr
