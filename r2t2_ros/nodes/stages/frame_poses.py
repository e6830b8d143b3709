"""Following the TF frames of a scene's moving zones."""

from functools import partial

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.subscription import Subscription

from ...errors import InputError
from ...messages.transforms import TF_TYPE, Transforms
from ...sync.report import OK, WARN, Status
from ..base.ros import message_type
from ..base.stage_node import StageNode


def subscribe_to_tf(node: StageNode, transforms: Transforms) -> Subscription:
    """Feed /tf_static and /tf to `transforms`. Returns the subscription to /tf."""
    kind = message_type(TF_TYPE)
    latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    node.create_subscription(kind, "/tf_static", partial(transforms.add, static=True), latched)
    return node.create_subscription(kind, "/tf", transforms.add, 100)


class FramePoses:
    """A scene's `frame_pose`, from live TF."""

    def __init__(self, node: StageNode) -> None:
        self._scene, self._transforms = node.scene, Transforms()
        self._known: dict[str, bool] = {}
        if node.scene.moving_zones:
            subscribe_to_tf(node, self._transforms)

    def __call__(self, frame: str, time: float) -> np.ndarray | None:
        """The frame's pose in the world at a time, if TF tells it."""
        try:
            pose = self._transforms.pose(frame, self._scene.settings.outputs.frame, time)
        except InputError:
            pose = None
        self._known[frame] = pose is not None
        return pose

    def statuses(self) -> list[Status]:
        """One for each moving zone."""
        return [
            Status(f"zone {zone.name}", OK, "OK")
            if self._known.get(zone.frame, True)
            else Status(
                f"zone {zone.name}",
                WARN,
                f"it excludes nothing, as TF lacks '{zone.frame}' at the pictures' stamps.",
            )
            for zone in self._scene.moving_zones
        ]
