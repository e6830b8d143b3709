"""r2t2_ros/CameraHealth."""

from typing import Any

from ..errors import InputError
from ..scene.health import CameraHealth, CameraState
from .basics import Make
from .foreground import calibration_message, read_calibration

TYPE, TOPIC = "r2t2_ros/CameraHealth", "health"


def health_message(make: Make, header: Any, health: CameraHealth) -> Any:
    """The message."""
    return make(
        TYPE,
        header=header,
        camera=health.name,
        state=health.state.value,
        in_use=health.in_use,
        message=health.message,
        remedy=health.remedy,
        corrected=[calibration_message(make, health.corrected)] if health.corrected else [],
    )


def read_health(message: Any) -> CameraHealth:
    """The inverse."""
    try:
        state = CameraState(message.state)
    except ValueError:
        raise InputError(
            f"camera '{message.camera}' is in the unknown state '{message.state}'. Run the same "
            "version on every computer."
        ) from None
    corrected = next(map(read_calibration, message.corrected), None)
    return CameraHealth(message.camera, state, message.message, message.remedy, corrected)
