"""What the launch files share. Bad arguments end the launch before any node can respawn on them."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ament_index_python import get_packages_with_prefixes
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ..calibration.checks import check_rig
from ..errors import InputError
from ..scene import load_scene, values
from . import plan

#: Each argument's default (None if it must be given) and meaning.
Arguments = Mapping[str, tuple[str | None, str]]
_COMMON: Arguments = {
    "scene": (None, "The scene file."),
    "method": ("", "The tracking method, if not the scene's."),
    "params_file": ("", "A ROS parameter file, which overrides the scene's settings."),
    "namespace": (plan.NAMESPACE, "Of the nodes and their topics."),
    "use_sim_time": ("false", "Follow /clock."),
}


class Launch:
    """The arguments of one launch, and the nodes that are made from them."""

    def __init__(self, context: LaunchContext) -> None:
        self._given = context.launch_configurations
        self.scene = load_scene(self.path("scene"), method=self.text("method") or None)
        check_rig(self.scene)
        self._environment = plan.environment()

    def text(self, name: str) -> str:
        """An argument as it was typed."""
        return str(self._given[name])

    def flag(self, name: str) -> bool:
        """An argument that is true or false."""
        word = {"1": "true", "0": "false"}.get(self.text(name), self.text(name))
        return values.flag(word, f"the argument {name}")

    def number(self, name: str) -> float:
        """An argument that is a number."""
        return values.number(self.text(name), f"the argument {name}")

    def path(self, name: str) -> str:
        """An argument that is empty, or names a file or folder that exists."""
        path = Path(self.text(name)).expanduser().resolve()
        if not path.exists():
            raise InputError(f"{name}:={self.text(name)} does not exist. Check the path.")
        return self.text(name) and str(path)

    def node(
        self, executable: str, name: str | None = None, respawn: bool = True, **more: Any
    ) -> Node:
        """One of our nodes, with further parameters."""
        given = {"scene": self.path("scene"), "use_sim_time": self.flag("use_sim_time"), **more}
        if self.text("method"):
            given["run.method"] = self.text("method")
        typed = {key: ParameterValue(value, value_type=type(value)) for key, value in given.items()}
        return Node(
            package=plan.PACKAGE,
            executable=executable,
            name=name,
            namespace=self.text("namespace"),
            parameters=[*filter(None, [self.path("params_file")]), typed],
            additional_env=self._environment,
            respawn=respawn,
            respawn_delay=0.2,
            output="screen",
        )

    def camera(self, name: str) -> Node:
        """The node of a remote camera."""
        plan.remote_index(self.scene, name)
        return self.node("camera", plan.camera_node(name), camera=name)

    def rviz(self) -> Node:
        """RViz with our layout, whose topics are relative to the namespace."""
        if "rviz2" not in get_packages_with_prefixes():
            raise InputError("rviz:=true needs the ROS package rviz2. Install it.")
        layout, frame = plan.shared_file("config/r2t2.rviz"), self.scene.settings.outputs.frame
        return Node(
            package="rviz2",
            executable="rviz2",
            namespace=self.text("namespace"),
            arguments=["-d", str(layout), "-f", frame],
            parameters=[{"use_sim_time": self.flag("use_sim_time")}],
        )


def describe(actions: Callable[[Launch], list[Node]], arguments: Arguments) -> LaunchDescription:
    """A launch file with the common arguments and these."""
    declared = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in {**_COMMON, **arguments}.items()
    ]
    start = OpaqueFunction(function=lambda context: actions(Launch(context)))
    return LaunchDescription([*declared, start])
