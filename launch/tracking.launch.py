"""Track people: ros2 launch r2t2_ros tracking.launch.py scene:=rig.yaml rviz:=true"""

from launch_ros.actions import Node

from r2t2_ros.nodes import plan
from r2t2_ros.nodes.launching import Launch, describe

ARGUMENTS = {
    "one_process": ("false", "Run the four nodes in one process, with no copies of the images."),
    "rviz": ("false", "Open RViz."),
    "bag": ("", "Play this bag in place of the cameras."),
    "play": ("false", "Play the scene's sources in place of the cameras."),
    "rate": ("1.0", "The speed of playing, as a multiple of real time."),
    "loop": ("false", "Play again and again."),
}


def actions(launch: Launch) -> list[Node]:
    nodes = [launch.node(name) for name in plan.executables(launch.flag("one_process"))]
    if launch.text("bag") or launch.flag("play"):
        playing = {"rate": launch.number("rate"), "loop": launch.flag("loop")}
        nodes.append(launch.node("player", respawn=False, bag=launch.path("bag"), **playing))
        nodes += [launch.camera(entry.name) for entry in launch.scene.cameras if entry.remote]
    return [*nodes, launch.rviz()] if launch.flag("rviz") else nodes


def generate_launch_description():
    return describe(actions, ARGUMENTS)
