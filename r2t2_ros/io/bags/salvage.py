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

ROS1_MAGIC, MCAP_MAGIC, SQLITE_MAGIC = b"#ROSBAG V2.0\n", b"\x89MCAP0\r\n", b"SQLite format 3\0"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_UNPACKERS: dict[bytes, Any] = {
    b"zstd": zstd.ZstdDecompressor,
    b"lz4": lz4.frame.LZ4FrameDecompressor,
    b"bz2": bz2.BZ2Decompressor,
}
_DAMAGE = (struct.error, LookupError, OSError, RuntimeError, ValueError, zstd.ZstdError)
_LARGEST_RECORD, _BLOCK = 1 << 29, 1 << 22  # bytes


class Record(NamedTuple):
    """A message as it is stored. `time` is when it was recorded, in nanoseconds."""

    topic: str
    kind: str
    time: int
    data: bytes


def start_of(path: Path) -> bytes:
    """The first bytes of a file, which tell its format."""
    with path.open("rb") as file:
        return file.read(16)


def unpacked(compression: bytes, data: bytes) -> bytes:
    """A streaming decompressor gives what it can of data that is cut."""
    if compression in (b"", b"none"):
        return data
    unpacker = _UNPACKERS[compression]()
    blocks = [unpacker.decompress(data, _BLOCK)]
    while len(blocks[-1]) == _BLOCK and not unpacker.eof and len(blocks) * _BLOCK < _LARGEST_RECORD:
        blocks.append(unpacker.decompress(b"", _BLOCK))
    return b"".join(blocks)


def salvage(path: Path) -> Iterator[Record]:
    """The whole messages of an MCAP, SQLite or ROS 1 file, as far as it makes sense."""
    with path.open("rb") as file:
        start = file.read(16)
        try:
            for magic, scan in (
                (MCAP_MAGIC, _mcap),
                (ROS1_MAGIC, _ros1),
                (SQLITE_MAGIC, _sqlite),
            ):
                if start.startswith(magic):
                    file.seek(len(magic))
                    yield from scan(file, {})
        except _DAMAGE:
            return


def _number(file: BinaryIO, layout: str) -> int:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))[0]


def _sized(file: BinaryIO) -> bytes:
    return _read(file, _number(file, "<I"))


def _read(file: BinaryIO, size: int) -> bytes:
    """Python would allocate all of a damaged size before it met the end of the file."""
    here = file.tell()
    left = file.seek(0, io.SEEK_END) - here
    file.seek(here)
    return file.read(min(size, left, _LARGEST_RECORD))


def _mcap(file: BinaryIO, known: dict[Any, Any]) -> Iterator[Record]:
    while opcode := file.read(1):
        size = _number(file, "<Q")
        body = io.BytesIO(content := _read(file, size))
        if opcode == b"\x06":
            body.seek(28)  # past its times, size and checksum
            compression, _ = _sized(body), _number(body, "<Q")
            yield from _mcap(io.BytesIO(unpacked(compression, body.read())), known)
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
        fields = _ros1_fields(_read(file, *struct.unpack("<I", length)))
        size = _number(file, "<I")
        if fields[b"op"] == b"\x05":  # The size of a chunk that was never closed is still 0.
            data = _read(file, size or _LARGEST_RECORD)
            yield from _ros1(io.BytesIO(unpacked(fields[b"compression"], data)), known)
        elif len(data := _read(file, size)) < size:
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
        if len(row) >= 4 and str(row[1]).startswith("/") and isinstance(row[2], str):
            known[number] = row[1:3]
    for _, row in rows(file):
        if len(row) == 4 and row[1] in known and list(map(type, row[2:])) == [int, bytes]:
            yield Record(known[row[1]][0], known[row[1]][1], row[2], row[3])
