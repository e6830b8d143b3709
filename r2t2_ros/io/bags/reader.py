"""The topics and messages of a rosbag2 (MCAP or SQLite) or a ROS 1 bag, without ROS."""

import re
import warnings
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ...errors import InputError, InputWarning
from ...messages import boxes
from .salvage import ROS1_MAGIC, Record, salvage

#: `r2t2 bag` records each frame's number here, at the frame's time.
FRAME_NUMBERS = "/r2t2/frame_number"
_STORAGE_SUFFIXES = (".mcap", ".db3")
_TF = "tf2_msgs/msg/TFMessage"
_ALIASES = {"tf/msg/tfMessage": _TF}


@cache
def _types(ros1: bool) -> Any:
    types = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_JAZZY)
    if _TF not in types.types:
        types.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", _TF))
    for name, definition in boxes.DEFINITIONS.items() if not ros1 else ():
        types.register(get_types_from_msg(definition, name))
    return types


def _absolute(topic: str) -> str:
    return "/" + topic.lstrip("/")


class BagFile:
    """A folder of rosbag2, one of its files, or a ROS 1 bag. A damaged one gives what it holds."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.kinds: dict[str, str] = {}  #: The message type of each topic that has any.
        self.counts: Counter[str] = Counter()
        self._parts: list[tuple[Path, bool]] = []  #: And whether each is intact.
        try:
            self._ros1 = not path.is_dir() and _starts_with(path, ROS1_MAGIC)
            if not self._add_intact(path):
                self._add_damaged()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, int, Any]]:
        """Topic, time of recording in nanoseconds, and message; None for one that is garbled."""
        types = _types(self._ros1)
        decode = types.deserialize_ros1 if self._ros1 else types.deserialize_cdr
        for part, intact in self._parts:
            for topic, kind, time, data in self._read(part, topics) if intact else salvage(part):
                if _absolute(topic) in topics:
                    try:
                        message = decode(data, _ALIASES.get(kind, kind))
                    except Exception:  # The generated decoders fail in many ways.
                        message = None
                    yield _absolute(topic), time, message

    def _reader(self, part: Path) -> Any:
        return rosbag1.Reader(part) if self._ros1 else rosbag2.Reader(part)

    def _add_intact(self, part: Path) -> bool:
        try:
            with self._reader(part) as reader:
                found = [(c.topic, c.msgtype, c.msgcount) for c in reader.connections]
        except Exception:  # The library and its storages each have errors of their own.
            return False
        for topic, kind, count in found:
            self._note(topic, kind, count)
        self._parts.append((part, True))
        return True

    def _add_damaged(self) -> None:
        files = [self.path]
        if self.path.is_dir():
            files = [file for file in self.path.iterdir() if file.suffix in _STORAGE_SUFFIXES]
            files.sort(key=lambda file: re.sub(r"\d+", lambda d: d[0].zfill(24), file.name))
        for file in files:
            if not self._add_intact(file):
                self._parts.append((file, False))
                for record in salvage(file):
                    self._note(record.topic, record.kind, 1)
        if not self.counts:
            raise InputError(
                f"{self.path} is not a bag, or no message of it can be read. Give a rosbag2 "
                "folder, an .mcap or .db3 file, or a ROS 1 .bag."
            )
        self._warn(f"is cut short or was not closed; {self.counts.total()} messages are whole")

    def _note(self, topic: str, kind: str, count: int) -> None:
        if count:
            self.kinds[_absolute(topic)] = _ALIASES.get(kind, kind)
            self.counts[_absolute(topic)] += count

    def _read(self, part: Path, topics: Collection[str]) -> Iterator[Record]:
        try:
            with self._reader(part) as reader:
                if wanted := [c for c in reader.connections if _absolute(c.topic) in topics]:
                    for connection, time, data in reader.messages(wanted):
                        yield Record(connection.topic, connection.msgtype, time, data)
        except Exception as error:
            self._warn(f"is damaged ({error}); what follows the damage is left out")

    def _warn(self, words: str) -> None:
        warnings.warn(f"{self.path} {words}.", InputWarning, stacklevel=2)


def _starts_with(path: Path, magic: bytes) -> bool:
    with path.open("rb") as file:
        return file.read(len(magic)) == magic
