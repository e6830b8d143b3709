"""The messages in a bag file that lost its end, and with it the index that libraries rely on.

The `mcap` library would lose the whole chunk that was cut, which is all of a short bag.
"""

import bz2
import io
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import lz4.frame

from .sqlite_pages import rows

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ROS1_MAGIC, _MCAP_MAGIC, _SQLITE_MAGIC = b"#ROSBAG V2.0\n", b"\x89MCAP0\r\n", b"SQLite format 3\0"
_ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_UNPACKERS: dict[bytes, Any] = {
    b"zstd": zstd.ZstdDecompressor,
    b"lz4": lz4.frame.LZ4FrameDecompressor,
    b"bz2": bz2.BZ2Decompressor,
}
_DAMAGE = (struct.error, LookupError, OSError, RuntimeError, ValueError, zstd.ZstdError)
_LARGEST_RECORD = 1 << 31


class Record(NamedTuple):
    """A message as it is stored. `time` is when it was recorded, in nanoseconds."""

    topic: str
    kind: str
    time: int
    data: bytes


def salvage(path: Path) -> Iterator[Record]:
    """The whole messages of an MCAP, SQLite or ROS 1 file, as far as it makes sense."""
    with path.open("rb") as file:
        start = file.read(16)
        try:
            for magic, scan in (
                (_MCAP_MAGIC, _mcap),
                (ROS1_MAGIC, _ros1),
                (_SQLITE_MAGIC, _sqlite),
            ):
                if start.startswith(magic):
                    file.seek(len(magic))
                    for record in scan(file, {}):
                        packed = record.data.startswith(_ZSTD_MAGIC) and scan is not _ros1
                        yield (
                            record._replace(data=zstd.decompress(record.data)) if packed else record
                        )
        except _DAMAGE:
            return


def _number(file: BinaryIO, layout: str) -> int:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]


def _sized(file: BinaryIO) -> bytes:
    return file.read(min(_number(file, "<I"), _LARGEST_RECORD))


def _chunk(compression: bytes, data: bytes) -> BinaryIO:
    """A streaming decompressor gives what it can of a chunk that is cut."""
    plain = compression in (b"", b"none")
    return io.BytesIO(data if plain else _UNPACKERS[compression]().decompress(data))


def _mcap(file: BinaryIO, known: dict[Any, Any]) -> Iterator[Record]:
    while opcode := file.read(1):
        size = _number(file, "<Q")
        body = io.BytesIO(content := file.read(min(size, _LARGEST_RECORD)))
        if opcode == b"\x06":
            body.seek(28)  # past its times, size and checksum
            compression, _ = _sized(body), _number(body, "<Q")
            yield from _mcap(_chunk(compression, body.read()), known)
        elif len(content) < size:
            return
        elif opcode == b"\x03":
            schema = _number(body, "<H")
            known["schema", schema] = _sized(body).decode()
        elif opcode == b"\x04":
            channel, schema = _number(body, "<H"), _number(body, "<H")
            known[channel] = _sized(body).decode(), known.get(("schema", schema), "")
        elif opcode == b"\x05":
            channel, _, time, _ = struct.unpack("<HIQQ", body.read(22))
            yield Record(known[channel][0], known[channel][1], time, body.read())


def _ros1_fields(content: bytes) -> dict[bytes, bytes]:
    header, fields = io.BytesIO(content), {}
    while header.tell() < len(content):
        name, _, value = _sized(header).partition(b"=")
        fields[name] = value
    return fields


def _ros1(file: BinaryIO, known: dict[Any, Any]) -> Iterator[Record]:
    while length := file.read(4):
        fields = _ros1_fields(file.read(min(*struct.unpack("<I", length), _LARGEST_RECORD)))
        size = _number(file, "<I")
        if fields[b"op"] == b"\x05":  # The size of a chunk that was never closed is still 0.
            data = file.read(min(size, _LARGEST_RECORD) or -1)
            yield from _ros1(_chunk(fields[b"compression"], data), known)
        elif len(data := file.read(min(size, _LARGEST_RECORD))) < size:
            return
        elif fields[b"op"] == b"\x07":
            kind = _ros1_fields(data)[b"type"].decode().replace("/", "/msg/")
            known[fields[b"conn"]] = fields[b"topic"].decode(), kind
        elif fields[b"op"] == b"\x02":
            seconds, nanoseconds = struct.unpack("<II", fields[b"time"])
            topic, kind = known[fields[b"conn"]]
            yield Record(topic, kind, seconds * 10**9 + nanoseconds, data)


def _sqlite(file: BinaryIO, known: dict[Any, Any]) -> Iterator[Record]:
    """A row of `topics` starts id, name, type; one of `messages` is id, topic, time, data."""
    for number, row in rows(file, small_only=True):
        if len(row) >= 4 and isinstance(row[1], str) and row[1].startswith("/"):
            known[number] = row[1:3]
    for _, row in rows(file):
        if len(row) == 4 and row[1] in known and isinstance(row[3], bytes):
            yield Record(known[row[1]][0], known[row[1]][1], row[2], row[3])
