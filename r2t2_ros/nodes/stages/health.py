"""The topic on which the nodes tell each other how the cameras are doing."""

from collections.abc import Callable, Iterable
from typing import Any

from ...data import Detections
from ...health.boxes import usable_boxes
from ...messages.health import TOPIC, TYPE, read_health
from ...scene.health import CameraHealth
from ..base.ros import RESULTS, message_type
from ..base.stage_node import StageNode


class HealthListener:
    """Keeps the latest word on each camera, and calls `on_change` when that changes."""

    def __init__(self, node: StageNode, on_change: Callable[[], None] = lambda: None) -> None:
        #: In the scene's order.
        self.cameras = [CameraHealth(entry.name) for entry in node.scene.cameras]
        self._on_change = on_change
        node.create_subscription(message_type(TYPE), TOPIC, node.guarded(self._on_health), RESULTS)

    def usable(self, detections: Iterable[Detections]) -> tuple[Detections, ...]:
        """The boxes of the cameras that are in use, at their present poses."""
        return usable_boxes(detections, self.cameras)

    def _on_health(self, message: Any) -> None:
        health = read_health(message)
        for index, known in enumerate(self.cameras):
            if known.name == health.name and known != health:
                self.cameras[index] = health
                self._on_change()
