"""On a camera's computer: ros2 launch r2t2_ros camera.launch.py scene:=rig.yaml camera:=NAME"""

from r2t2_ros.nodes.launching import describe

ARGUMENTS = {"camera": (None, "The name of a camera that the scene marks `remote: true`.")}


def generate_launch_description():
    return describe(lambda launch: [launch.camera(launch.text("camera"))], ARGUMENTS)
