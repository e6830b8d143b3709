"""A frame set as the messages that its cameras would have sent."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..data import FrameSet
from ..scene import Scene, SceneCamera
from .basics import Make, header, to_stamp
from .camera_info import camera_info_message
from .images import compressed_message, image_message


class Sent(NamedTuple):
    """A message on a topic."""

    topic: str
    stamp: int
    message: Any


def camera_messages(
    make: Make, scene: Scene, frames: FrameSet, form: str = "raw", info: bool = True
) -> Iterator[Sent]:
    """Each view's CameraInfo, image (`raw`, `jpeg` or `png`) and mask, on its own clock."""
    for entry, view in zip(scene.cameras, frames.views, strict=True):
        if view is None:
            continue
        stamp = to_stamp((frames.time if view.time is None else view.time) - entry.time_offset)
        head = header(make, stamp, entry.optical_frame)
        if info and entry.calibration is not None:
            yield Sent(entry.info_topic, stamp, camera_info_message(make, head, entry.calibration))
        for kind, topic in entry.topics.items():
            if (picture := getattr(view, kind)) is None:
                continue
            if form == "raw":
                yield Sent(topic, stamp, image_message(make, head, picture))
            else:
                packed = compressed_message(make, head, picture, "png" if kind == "mask" else form)
                yield Sent(compressed_topic(topic), stamp, packed)


def compressed_topic(topic: str) -> str:
    """Where ROS's convention puts the compressed form of an image topic."""
    return topic.removesuffix("/compressed") + "/compressed"


def optical_frames(cameras: tuple[SceneCamera, ...]) -> dict[str, Any]:
    """The calibration of each optical frame."""
    return {entry.optical_frame: entry.calibration for entry in cameras if entry.calibration}
