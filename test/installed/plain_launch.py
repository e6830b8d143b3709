"""plain_launch.py PACKAGE FILE [NAME:=VALUE ...]: `ros2 launch` for where there is none.

The ROS wheels lack launch and launch_ros. This loads the installed launch file with just enough
of their names, and starts the installed nodes that it describes. It does not respawn them.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType
from types import SimpleNamespace as Record

from ament_index_python import get_package_prefix, get_package_share_directory


def load(path):
    spec = spec_from_file_location("launch_file", path)
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


NAMES = {
    "launch": {},
    "launch.actions": {
        "DeclareLaunchArgument": lambda name, default_value, description: (name, default_value),
        "OpaqueFunction": Record,
        "RegisterEventHandler": lambda handler: handler,
    },
    "launch.event_handlers": {"OnProcessExit": Record},
    "launch.launch_description": {"LaunchDescription": list},
    "launch.launch_description_sources": {"load_python_launch_file_as_module": load},
    "launch_ros": {},
    "launch_ros.actions": {"Node": Record},
    "launch_ros.parameter_descriptions": {"ParameterValue": lambda value, value_type: value},
    "launch_ros.substitutions": {
        "FindPackagePrefix": lambda name: Record(perform=lambda _: get_package_prefix(name))
    },
}


def start(node, folder):
    program = f"{get_package_prefix(node.package)}/lib/{node.package}/{node.executable}"
    command = [program, "--ros-args", "-r", f"__ns:=/{node.namespace.strip('/')}"]
    command += ["-r", f"__node:={node.name}"] if hasattr(node, "name") else []
    *files, own = node.parameters
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as file:
        json.dump({"/**": {"ros__parameters": own}}, file)
    command += [word for name in (*files, file.name) for word in ("--params-file", name)]
    process = subprocess.Popen(command, env={**os.environ, **node.additional_env})
    print(f"{node.executable}: process started", flush=True)
    return process


def main(package, file, *words):
    for name, members in NAMES.items():
        sys.modules[name] = ModuleType(name)
        vars(sys.modules[name]).update(members)
    launch_file = load(f"{get_package_share_directory(package)}/launch/{file}")
    *declared, opaque = launch_file.generate_launch_description()
    given = {**dict(declared), **dict(word.split(":=", 1) for word in words)}
    context = Record(launch_configurations=given, is_shutdown=False)
    handlers = [a for a in opaque.function(context, *opaque.args) if hasattr(a, "on_exit")]
    signal.signal(signal.SIGINT, lambda *_: setattr(context, "is_shutdown", True))
    with tempfile.TemporaryDirectory() as folder:
        running = [(handler, start(handler.target_action, folder)) for handler in handlers]
        try:
            while not context.is_shutdown:
                time.sleep(0.1)
                for handler, process in running:
                    if process.poll() is not None:
                        name = handler.target_action.executable
                        event = Record(returncode=process.returncode, process_name=name)
                        handler.on_exit(event, context)
        finally:
            for _, process in running:
                process.terminate()
                process.wait()


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except RuntimeError as error:
        sys.exit(str(error))
