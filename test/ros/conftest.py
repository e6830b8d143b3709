"""These tests run real nodes as processes. They need ROS and the built messages: `make test`."""

import os
from importlib.util import find_spec

import pytest

# Workers would see each other's /tf and /diagnostics, so each gets a ROS domain of its own.
if worker := os.environ.get("PYTEST_XDIST_WORKER"):
    os.environ["ROS_DOMAIN_ID"] = str(60 + int(worker.removeprefix("gw")))


class _WithoutRos(pytest.Module):
    def collect(self):
        pytest.skip("needs rclpy and the built messages; run `make test`")


def pytest_pycollect_makemodule(module_path, parent):
    """Under `make test`, a missing ROS is a failure and not a reason to skip."""
    at_hand = "R2T2_WITH_ROS" in os.environ or (find_spec("rclpy") and find_spec("r2t2_ros.msg"))
    if module_path.name.startswith("test_on_") and not at_hand:
        return _WithoutRos.from_parent(parent, path=module_path)
    return None


@pytest.fixture(scope="session")
def ros():
    """An initialised rclpy, whose discovery stays on this computer."""
    import rclpy
    from rclpy.signals import SignalHandlerOptions

    from r2t2_ros.nodes.startup import plan

    plan.stay_on_this_computer()
    os.environ.update(plan.environment())
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    yield
    rclpy.try_shutdown()


@pytest.fixture(scope="session")
def footage(demo):
    """The first seconds of the demo, in which everyone comes in."""
    from itertools import islice

    from r2t2_ros import load_scene, read_frames

    return list(islice(read_frames(load_scene(demo)), 70))
