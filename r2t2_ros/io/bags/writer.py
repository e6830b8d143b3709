"""Writing a rosbag2 of a scene's pictures, or of tracks, without ROS."""

import sqlite3
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, Final

import apsw
from rosbags import interfaces, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ...data import FrameSet, Track, TrackSet
from ...errors import InputError
from ...messages import boxes, video
from ...messages.basics import header, to_stamp
from ...messages.cameras import camera_messages, optical_frames
from ...messages.tracks import DEFINITIONS, track_array
from ...messages.transforms import camera_poses_message
from ...scene import Scene
from .reader import FRAME_NUMBERS, TIME_OFFSET

_VERSION: Final = 8  # The oldest that the library writes, for older distributions' sake.
_TRACKS = "/r2t2/tracks"
_NEVER = interfaces.QosTime(0, 0)
_LATCHED = interfaces.Qos(
    interfaces.QosHistory.KEEP_LAST,
    1,
    interfaces.QosReliability.RELIABLE,
    interfaces.QosDurability.TRANSIENT_LOCAL,
    _NEVER,
    _NEVER,
    interfaces.QosLiveliness.AUTOMATIC,
    _NEVER,
    avoid_ros_namespace_conventions=False,
)


@cache
def typestore() -> Any:
    """The standard message types, our tracks, and those of boxes and video."""
    types = get_typestore(Stores.ROS2_JAZZY)
    for name, definition in (DEFINITIONS | boxes.DEFINITIONS | video.DEFINITIONS).items():
        types.register(get_types_from_msg(definition, name))
    return types


def make(kind: str, /, **fields: Any) -> Any:
    """A message for a bag. Every field must be given."""
    return typestore().types[kind.replace("/", "/msg/")](**fields)


class BagWriter:
    """Adds each topic with its first message."""

    def __init__(self, writer: rosbag2.Writer) -> None:
        self._writer = writer
        self._connections: dict[str, interfaces.Connection] = {}

    def write(self, topic: str, time: float, message: Any) -> None:
        """Record a message at a time in seconds."""
        kind = message.__msgtype__
        if topic not in self._connections:
            qos = [_LATCHED] if topic == "/tf_static" else []
            self._connections[topic] = self._writer.add_connection(
                topic, kind, typestore=typestore(), offered_qos_profiles=qos
            )
        data = typestore().serialize_cdr(message, kind)
        self._writer.write(self._connections[topic], max(to_stamp(time), 0), data)


@contextmanager
def new_bag(path: Path, storage: str = "mcap") -> Iterator[BagWriter]:
    """A bag that appears at `path` when the block ends well."""
    if path.exists():
        raise InputError(f"{path} exists, and a bag is never overwritten. Choose another name.")
    plugin = rosbag2.StoragePlugin[storage.upper()]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f"{path.name}.partial-", dir=path.parent) as work:
            folder = Path(work) / path.name
            with rosbag2.Writer(folder, version=_VERSION, storage_plugin=plugin) as writer:
                yield BagWriter(writer)
            folder.rename(path)
    except (OSError, sqlite3.Error, apsw.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot write {path}: {cause}. Make room, or choose another place."
        ) from None


def write_frames(bag: BagWriter, scene: Scene, recording: Iterable[FrameSet], form: str) -> int:
    """Record the pictures with their calibrations and frame numbers. Returns how many sets."""
    count = 0
    for count, frames in enumerate((frames for frames in recording if any(frames.views)), 1):
        if count == 1:
            _write_rig(bag, scene, frames.time)
        bag.write(FRAME_NUMBERS, frames.time, make("std_msgs/UInt64", data=frames.frame))
        for topic, _, message in camera_messages(make, scene, frames, form):
            bag.write(topic, frames.time, message)
    return count


def _write_rig(bag: BagWriter, scene: Scene, time: float) -> None:
    if poses := optical_frames(scene.cameras):
        world = scene.settings.outputs.frame
        bag.write("/tf_static", time, camera_poses_message(make, to_stamp(time), world, poses))
    for entry in scene.cameras:
        if entry.time_offset:
            offset = make("std_msgs/Float64", data=entry.time_offset)
            bag.write(TIME_OFFSET.format(entry.topic_name), time, offset)


class TrackBag:
    """Records one TrackArray for every frame set, also where it has no one in it."""

    def __init__(self, bag: BagWriter, scene: Scene) -> None:
        self._bag, self._world = bag, scene.settings.outputs.frame
        self._open: deque[tuple[int, float]] = deque()

    def note_frame(self, frames: FrameSet) -> None:
        """Call for each frame set, before its tracks."""
        self._open.append((frames.frame, frames.time))

    def note_tracks(self, tracks: Sequence[Track]) -> None:
        """Call with every answer of the pipeline, which may be late."""
        for frame, together in groupby(tracks, key=lambda track: track.frame):
            found = tuple(together)
            while self._open and (earlier := self._open.popleft())[0] != frame:
                self._write(TrackSet(*earlier, ()))
            self._write(TrackSet(frame, found[0].time, found))

    def finish(self) -> None:
        """Record the empty frames at the end. `track_bag` calls this."""
        while self._open:
            self._write(TrackSet(*self._open.popleft(), ()))

    def _write(self, found: TrackSet) -> None:
        head = header(make, to_stamp(found.time), self._world)
        self._bag.write(_TRACKS, found.time, track_array(make, head, found))


@contextmanager
def track_bag(path: Path, scene: Scene) -> Iterator[TrackBag]:
    """A new bag of tracks."""
    with new_bag(path) as bag:
        tracks = TrackBag(bag, scene)
        yield tracks
        tracks.finish()
