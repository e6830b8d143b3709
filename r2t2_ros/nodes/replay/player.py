"""The node that stands in for the cameras, with a scene's sources or a bag."""

from collections.abc import Callable
from pathlib import Path

from rclpy.node import Node

from ...errors import InputError
from ...sync.recordings import open_recording
from ..base.parameters import fixed_parameter, scene_from_parameters
from .playback import Playback


class PlayerNode(Node):
    """Publishes each camera's images, CameraInfo and TF, once the stages are listening."""

    def __init__(self) -> None:
        super().__init__("player", automatically_declare_parameters_from_overrides=True)
        self._scene = scene_from_parameters(self, owns=lambda key: False)
        self._bag = fixed_parameter(
            self, "bag", "", "A bag to play instead of the scene's sources."
        )
        self._rate = fixed_parameter(self, "rate", 1.0, "Speed as a multiple of real time.")
        self._loop = fixed_parameter(self, "loop", False, "Start again at the end.")
        if not self._rate > 0:
            raise InputError(f"the parameter 'rate' must be above 0, not {self._rate}.")

    def run(self, watch: Callable[[], None]) -> None:
        """Play to the end, or until `watch` raises."""
        scene, recording = open_recording(self._scene, Path(self._bag) if self._bag else None)
        needed = any(entry.calibration is None for entry in self._scene.cameras)
        playback = Playback(self, scene, watch, calibrations=True, calibrations_first=needed)
        while True:
            for _ in playback.play(recording, self._rate, wait=False):
                watch()
            if not self._loop:
                break
        playback.finish()
        self.get_logger().info("The recording has ended.")
