"""The scene and the settings, as a node's ROS parameters."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from ...errors import InputError
from ...io.scene_file.read import load_scene
from ...scene import Scene
from ...settings import declarations
from ...settings.declare import Declaration


def fixed_parameter(node: Node, name: str, default: Any, meaning: str) -> Any:
    """Declare a parameter that is read once. The node must declare its overrides automatically."""
    value = default
    if node.has_parameter(name):
        try:
            value = type(default)(node.get_parameter(name).value)
        except (TypeError, ValueError):
            raise InputError(f"the parameter '{name}' must be like {default!r}.") from None
    _declare(node, name, value, ParameterDescriptor(description=meaning, read_only=True))
    return value


def scene_from_parameters(node: Node, owns: Callable[[str], bool]) -> Scene:
    """Load the scene, with parameters overriding its settings, and declare the node's own."""
    path = fixed_parameter(node, "scene", "", "The scene file.")
    if not path:
        raise InputError("there is no scene. Give one with: --ros-args -p scene:=FILE")
    given = {
        name: node.get_parameter(name).value
        for name in node.get_parameters_by_prefix("")
        if "." in name and not name.startswith("qos_overrides.")
    }
    scene = load_scene(path, settings=given)
    for key, declaration in declarations().items():
        if owns(key) or key in given:
            descriptor = _descriptor(declaration, live=declaration.live and owns(key))
            _declare(node, key, _for_ros(scene.settings.get(key)), descriptor)
    return scene


def follow_parameters(node: Node, change: Callable[[dict[str, object]], None]) -> None:
    """Call `change` with new values of settings. Its InputError refuses them, with the reason."""

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        try:
            change({p.name: p.value for p in parameters if p.name in declarations()})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def as_declared(parameter: Parameter) -> Parameter:
    """A setting's new value in the setting's own type, as ROS would refuse 1 in place of 1.0."""
    declaration = declarations().get(parameter.name)
    if declaration is not None:
        with suppress(ValueError):  # A bad value goes on, to be refused with the reason.
            return Parameter(parameter.name, value=_for_ros(declaration.parse(parameter.value)))
    return parameter


def _for_ros(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _declare(node: Node, name: str, value: Any, descriptor: ParameterDescriptor) -> None:
    if node.has_parameter(name):
        node.undeclare_parameter(name)
    node.declare_parameter(name, value, descriptor, ignore_override=True)


def _descriptor(declaration: Declaration, live: bool) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(description=declaration.meaning, read_only=not live)
    if declaration.choices:
        descriptor.additional_constraints = f"One of {', '.join(declaration.choices)}."
    if declaration.limits and type(declaration.default) is int:
        low, high = map(int, declaration.limits)
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    if declaration.limits and type(declaration.default) is float:
        least, most = map(float, declaration.limits)
        descriptor.floating_point_range = [FloatingPointRange(from_value=least, to_value=most)]
    return descriptor
