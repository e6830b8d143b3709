"""Tracks in the message types that other packages read."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..data import Track
from .basics import Make, heading, point
from .transforms import TF_TYPE, transform_message

_UNKNOWN_ANGLE = np.pi**2 / 3  # The variance of an angle of which nothing is known.


def pose(make: Make, position: np.ndarray, velocity: np.ndarray) -> Any:
    """A geometry_msgs/Pose whose x points along a velocity."""
    turn = heading(make, velocity)
    return make("geometry_msgs/Pose", position=point(make, position), orientation=turn)


def pose_array(make: Make, header: Any, tracks: Sequence[Track]) -> Any:
    """A geometry_msgs/PoseArray of the torsos, in the order of the tracks."""
    poses = [pose(make, track.position, track.velocity) for track in tracks]
    return make("geometry_msgs/PoseArray", header=header, poses=poses)


def person_frames(make: Make, header: Any, tracks: Sequence[Track]) -> Any:
    """A TFMessage with a frame `person_ID` at each torso."""
    transforms = [
        transform_message(make, header, f"person_{t.id}", t.position, heading(make, t.velocity))
        for t in tracks
    ]
    return make(TF_TYPE, transforms=transforms)


def detections(make: Make, header: Any, tracks: Sequence[Track], radius: float) -> Any:
    """A vision_msgs/Detection3DArray with a box from the floor to each head."""
    found = [_detection(make, header, track, radius) for track in tracks]
    return make("vision_msgs/Detection3DArray", header=header, detections=found)


def _detection(make: Make, header: Any, track: Track, radius: float) -> Any:
    covariance = np.eye(6) * _UNKNOWN_ANGLE
    covariance[:3, :3] = track.covariance
    torso = pose(make, track.position, track.velocity)
    result = make(
        "vision_msgs/ObjectHypothesisWithPose",
        hypothesis=make(
            "vision_msgs/ObjectHypothesis", class_id="person", score=float(track.confidence)
        ),
        pose=make("geometry_msgs/PoseWithCovariance", pose=torso, covariance=covariance.ravel()),
    )
    box = make(
        "vision_msgs/BoundingBox3D",
        center=pose(make, np.append(track.position[:2], track.height / 2), track.velocity),
        size=point(make, (2 * radius, 2 * radius, track.height), "Vector3"),
    )
    fields = {"header": header, "results": [result], "bbox": box, "id": str(track.id)}
    return make("vision_msgs/Detection3D", **fields)
