"""Track simulated people, without cameras: ros2 launch r2t2_ros demo.launch.py rviz:=true"""

from launch.actions import DeclareLaunchArgument, IncludeLaunchDescription, OpaqueFunction
from launch.launch_description_sources import PythonLaunchDescriptionSource

from launch import LaunchDescription
from r2t2_ros.nodes import plan


def include_tracking(_):
    tracking = PythonLaunchDescriptionSource(str(plan.shared_file("launch/tracking.launch.py")))
    arguments = {"scene": str(plan.demo_scene()), "play": "true"}
    return [IncludeLaunchDescription(tracking, launch_arguments=arguments.items())]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("rviz", default_value="false", description="Open RViz."),
            DeclareLaunchArgument("loop", default_value="true", description="Play for ever."),
            OpaqueFunction(function=include_tracking),
        ]
    )
