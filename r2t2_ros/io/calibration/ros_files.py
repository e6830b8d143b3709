"""A calibration as ROS keeps it: camera_info files, and static transforms in a launch file."""

from collections.abc import Mapping
from xml.etree import ElementTree

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from ...geometry.camera import Camera
from ...messages.camera_info import ros_distortion


def camera_info_yaml(name: str, camera: Camera) -> str:
    """The file that `camera_info_manager` reads."""

    def matrix(values: np.ndarray) -> dict[str, object]:
        return {"rows": len(values), "cols": values.shape[1], "data": values.ravel().tolist()}

    model, distortion = ros_distortion(camera)
    content = {
        "image_width": camera.size[0],
        "image_height": camera.size[1],
        "camera_name": name,
        "camera_matrix": matrix(camera.matrix),
        "distortion_model": model,
        "distortion_coefficients": matrix(distortion[None]),
        "rectification_matrix": matrix(np.eye(3)),
        "projection_matrix": matrix(camera.matrix @ np.eye(3, 4)),
    }
    return yaml.safe_dump(content, sort_keys=False, default_flow_style=None, allow_unicode=True)


def transforms_launch(cameras: Mapping[str, Camera], world: str) -> str:
    """A launch file that publishes the cameras, given by their optical frames, in the world."""
    launch = ElementTree.Element("launch")
    for index, (frame, camera) in enumerate(cameras.items()):
        pose = (*camera.centre, *Rotation.from_matrix(camera.rotation.T).as_quat())
        keys = ("x", "y", "z", "qx", "qy", "qz", "qw")
        words = [f"--{key} {value:.9f}" for key, value in zip(keys, pose, strict=True)]
        words += [f"--frame-id {world}", f"--child-frame-id {frame}"]
        node = {"pkg": "tf2_ros", "exec": "static_transform_publisher", "args": " ".join(words)}
        ElementTree.SubElement(launch, "node", node, name=f"camera_pose_{index}")
    ElementTree.indent(launch)
    return ElementTree.tostring(launch, encoding="unicode") + "\n"
