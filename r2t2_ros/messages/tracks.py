"""r2t2_ros/Track and TrackArray."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..data import Track, TrackSet, TrackState
from .basics import SECOND, Make, point, stamp_of, xyz

_STATES = (TrackState.TENTATIVE, TrackState.CONFIRMED, TrackState.OCCLUDED)

#: The definitions without their comments, for writing a bag where ROS is not installed.
DEFINITIONS = {
    "r2t2_ros/msg/Track": """uint8 TENTATIVE=0
uint8 CONFIRMED=1
uint8 OCCLUDED=2
uint32 id
geometry_msgs/Point position
geometry_msgs/Vector3 velocity
float64[9] covariance
float64 height
float64 confidence
uint8 state
float64 age""",
    "r2t2_ros/msg/TrackArray": "std_msgs/Header header\nuint64 frame\nTrack[] tracks",
}


def track_messages(make: Make, tracks: Iterable[Track]) -> list[Any]:
    """A list of r2t2_ros/Track."""
    return [
        make(
            "r2t2_ros/Track",
            id=int(track.id),
            position=point(make, track.position),
            velocity=point(make, track.velocity, "Vector3"),
            covariance=np.asarray(track.covariance, float).reshape(9),
            height=float(track.height),
            confidence=float(track.confidence),
            state=_STATES.index(track.state),
            age=float(track.age),
        )
        for track in tracks
    ]


def track_array(make: Make, header: Any, found: TrackSet) -> Any:
    """An r2t2_ros/TrackArray."""
    tracks = track_messages(make, found.tracks)
    return make("r2t2_ros/TrackArray", header=header, frame=int(found.frame), tracks=tracks)


def read_tracks(messages: Iterable[Any], frame: int, time: float) -> tuple[Track, ...]:
    """The inverse of `track_messages`."""
    return tuple(
        Track(
            frame,
            time,
            m.id,
            xyz(m.position),
            xyz(m.velocity),
            np.reshape(m.covariance, (3, 3)),
            m.height,
            m.confidence,
            _STATES[m.state],
            m.age,
        )
        for m in messages
    )


def read_track_array(message: Any) -> TrackSet:
    """The inverse of `track_array`."""
    frame, time = message.frame, stamp_of(message) / SECOND
    return TrackSet(frame, time, read_tracks(message.tracks, frame, time))
