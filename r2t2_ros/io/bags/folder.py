"""The files that make up a rosbag2, and what its `metadata.yaml` says of them."""

import re
import tempfile
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from ..documents import load_yaml
from ..output import writing_temporary_files
from ..text import natural_key, read_text
from .salvage import MCAP_MAGIC, SQLITE_MAGIC, ZSTD_MAGIC, start_of, zstd

_SUFFIXES = {MCAP_MAGIC: ".mcap", SQLITE_MAGIC: ".db3"}
_STORAGE_NAME = re.compile(r".*\.(mcap|db3)(\.zstd)?", re.IGNORECASE)
_BLOCK = 1 << 17  # bytes that are unpacked at a time, and at most lost where a file is cut


@dataclass(frozen=True)
class Metadata:
    """The names of a bag's files, and how many messages each topic should have."""

    files: list[str] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)


def is_bag_folder(folder: Path) -> bool:
    """Whether a folder is a rosbag2, going by its metadata or else its files' names."""
    return bool(read_metadata(folder)) or any(map(_STORAGE_NAME.fullmatch, _names(folder)))


def read_metadata(folder: Path) -> Metadata | None:
    """None if it is absent or unusable."""
    with suppress(ValueError, LookupError, TypeError):
        bag = load_yaml(read_text(folder / "metadata.yaml"))["rosbag2_bagfile_information"]
        metadata = Metadata([Path(name).name for name in bag["relative_file_paths"]])
        for topic in bag["topics_with_message_count"]:
            name = "/" + str(topic["topic_metadata"]["name"]).lstrip("/")
            metadata.counts[name] += int(topic["message_count"])
        return metadata
    return None


def storage_files(folder: Path, metadata: Metadata | None) -> list[Path]:
    """Those that the metadata lists, if all are there, and else all that hold messages."""
    names = _names(folder)
    if metadata and metadata.files and set(metadata.files) <= set(names):
        return [folder / name for name in dict.fromkeys(metadata.files)]
    # `ros2 bag play` leaves an unpacked copy beside each compressed file.
    return [
        folder / name
        for name in names
        if not (name.endswith(".zstd") and name.removesuffix(".zstd") in names)
        and (_STORAGE_NAME.fullmatch(name) or _suffix(folder / name))
    ]


class Unpacker:
    """Gives files in a form that the library opens. What it makes for that goes when it does."""

    def __init__(self) -> None:
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._made: dict[tuple[Path, int, int], Path] = {}

    def plain(self, file: Path) -> Path:
        """The file, unpacked if it is compressed as a whole, under a name that tells its format."""
        key = file.resolve(), file.stat().st_size, file.stat().st_mtime_ns
        if key not in self._made:
            with writing_temporary_files():
                unpacked = self._unpacked(file) if start_of(file).startswith(ZSTD_MAGIC) else file
                self._made[key] = self._named(unpacked.resolve())
        return self._made[key]

    def _new_path(self, suffix: str) -> Path:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="r2t2-bag-")
        return Path(self._folder.name, f"{len(self._made)}{suffix}")

    def _unpacked(self, file: Path) -> Path:
        """As far as it is whole."""
        unpacked = self._new_path("")
        cut = suppress(EOFError, zstd.ZstdError)
        with zstd.open(file) as source, unpacked.open("wb") as target, cut:
            while block := source.read1(_BLOCK):
                target.write(block)
        return unpacked

    def _named(self, file: Path) -> Path:
        """The library goes by the suffix, and puts an SQLite file's path into a URI as it is."""
        suffix = _suffix(file) or file.suffix
        if suffix == file.suffix and not re.search("[?#%]", str(file)):
            return file
        link = self._new_path(suffix or ".bag")
        link.symlink_to(file)
        return link


@lru_cache(maxsize=1)
def unpacker_for(bag: Path) -> Unpacker:
    """The same one for a bag that is opened again, so that it is unpacked once in a run."""
    return Unpacker()


def _names(folder: Path) -> list[str]:
    """Of its files, in natural order. Hidden ones are those that macOS adds to a copy."""
    names = (file.name for file in folder.iterdir() if file.is_file() and file.name[0] != ".")
    return sorted(names, key=natural_key)


def _suffix(file: Path) -> str:
    start = start_of(file)
    return next((suffix for magic, suffix in _SUFFIXES.items() if start.startswith(magic)), "")
