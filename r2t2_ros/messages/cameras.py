"""A frame set as the messages that its cameras would have sent."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ..data import FrameSet, View, image_or_mask
from ..geometry.boxes import rescaled
from ..scene import Scene, SceneCamera
from .basics import Make, header, to_stamp
from .boxes import boxes_message
from .camera_info import camera_info_message
from .images import compressed_message, image_message
from .transforms import camera_poses_message

TRANSPORTS = ("compressed", "ffmpeg", "foxglove")


class Sent(NamedTuple):
    """A message on a topic."""

    topic: str
    stamp: int
    message: Any


def camera_messages(
    make: Make, scene: Scene, frames: FrameSet, form: str = "raw", info: bool = True
) -> Iterator[Sent]:
    """Each view's pose, CameraInfo, boxes, image (`raw`, `jpeg` or `png`) and mask."""
    for entry, view in zip(scene.cameras, frames.views, strict=True):
        if view is None:
            continue
        stamp = to_stamp((frames.time if view.time is None else view.time) - entry.time_offset)
        head = header(make, stamp, entry.optical_frame)
        if view.pose is not None and entry.lens is not None:
            placed, world = (
                {entry.optical_frame: entry.lens.placed(view.pose)},
                scene.settings.outputs.frame,
            )
            yield Sent("/tf", stamp, camera_poses_message(make, stamp, world, placed))
        if info and (known := entry.lens if entry.moving else entry.calibration):
            yield Sent(entry.info_topic, stamp, camera_info_message(make, head, known))
        if view.boxes is not None and entry.detections_topic:
            yield Sent(
                entry.detections_topic, stamp, boxes_message(make, head, _as_sent(entry, view))
            )
        for kind, topic in entry.topics.items():
            if (picture := getattr(view, kind)) is None:
                continue
            if form == "raw":
                yield Sent(topic, stamp, image_message(make, head, picture))
            else:
                packed = compressed_message(make, head, picture, "png" if kind == "mask" else form)
                yield Sent(compressed_topic(topic), stamp, packed)


def _as_sent(entry: SceneCamera, view: View) -> np.ndarray:
    """A view's boxes in the pixels that the scene expects on their topic."""
    picture, known = (
        image_or_mask(view),
        entry.calibration or entry.lens,
    )
    assert view.boxes is not None and known is not None
    size = known.size if picture is None else picture.shape[1::-1]
    return rescaled(view.boxes, size, entry.box_size or size)


def compressed_topic(topic: str) -> str:
    """Where ROS's convention puts the compressed form of an image topic."""
    return topic.removesuffix("/compressed") + "/compressed"


def transport_topics(topic: str) -> list[str]:
    """An image topic, and then where the image transports that are read put their forms of it."""
    return [topic, *(f"{topic}/{transport}" for transport in TRANSPORTS)]


def optical_frames(cameras: tuple[SceneCamera, ...]) -> dict[str, Any]:
    """The calibration of each optical frame."""
    return {entry.optical_frame: entry.calibration for entry in cameras if entry.calibration}
