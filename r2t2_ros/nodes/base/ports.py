"""Keeping a node off the shared-memory ports of nodes that were killed.

Fast DDS takes the lowest free port numbers, so a respawned node would get those of the dead one.
Its peers may then go on writing to the old port, or unlink the new one, and the node hears nothing
for good (eProsima/Fast-DDS issues 5053 and 5469). So each node leaves a marker for its ports, which
only an orderly end removes. A port is taken for as long as its lock file is locked.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_FOLDER = Path("/dev/shm")
_LOCK = "fast*_port*_el"
_MARKER = "r2t2_"  # followed by the name of the lock file
_MOST_AVOIDED = 64  # Fast DDS gives up after 100 ports that are taken.


def port_locks(process: int) -> set[str]:
    """The names of the lock files that a process has open. Empty where there is no /proc."""
    files = []
    for link in Path(f"/proc/{process}/fd").glob("*"):
        with suppress(OSError):
            files.append(link.readlink())
    return {file.name for file in files if file.parent == _FOLDER and file.match(_LOCK)}


@contextmanager
def fresh_ports(until_the_end: ExitStack) -> Iterator[None]:
    """Make the first node of a process within this."""
    with ExitStack() as locks:
        abandoned = [marker for marker in _markers() if _reserve(marker, locks)]
        for marker in abandoned[_MOST_AVOIDED:]:
            _remove(marker)
        yield
    for name in port_locks(os.getpid()):
        marker = _FOLDER / f"{_MARKER}{name}"
        with suppress(OSError):
            marker.touch()
        until_the_end.callback(_remove, marker)


def _markers() -> list[Path]:
    """The newest first."""
    times = {}
    for marker in _FOLDER.glob(_MARKER + _LOCK):
        with suppress(OSError):
            times[marker] = marker.stat().st_mtime
    return sorted(times, key=times.__getitem__, reverse=True)


def _reserve(marker: Path, locks: ExitStack) -> bool:
    """False if somebody listens on the port. Nodes that start together share the lock."""
    try:
        lock = os.open(_FOLDER / marker.name.removeprefix(_MARKER), os.O_RDONLY | os.O_CREAT, 0o666)
        locks.callback(os.close, lock)
        fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _remove(marker: Path) -> None:
    with suppress(OSError):
        marker.unlink()
