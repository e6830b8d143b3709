"""Noticing that this process has lost a shared-memory port of Fast DDS.

A process takes the lowest free port numbers, so the successor of a killed node gets the same.
Peers that still send to the dead one may then unlink the new port's file. Fast DDS never notices,
and the process hears nothing more (eProsima/Fast-DDS issues 5053 and 5469).
"""

import os
import re
import time
from contextlib import suppress
from pathlib import Path

_LOCK = re.compile(r"(/dev/shm/fast(?:rtps|dds)_port\d+)_el")
_PERIOD = 1.0  # seconds; Fast DDS needs a third of it to replace a port that it knows to be bad


def descriptors(process: int) -> dict[int, str]:
    """What each open file of a process is. Empty where there is no /proc."""
    found = {}
    for link in Path(f"/proc/{process}/fd").glob("*"):
        with suppress(OSError):
            found[int(link.name)] = os.readlink(link)
    return found


def listening_ports(process: int) -> set[str]:
    """The files of the ports on which a process alone listens."""
    return {lock[1] for name in descriptors(process).values() if (lock := _LOCK.fullmatch(name))}


class PortWatch:
    """Make it once the nodes exist, and ask it as often as is handy."""

    def __init__(self) -> None:
        self._inodes: dict[str, int | None] = dict.fromkeys(listening_ports(os.getpid()))
        self._suspects: set[str] = set()
        self._due = 0.0

    def lost(self) -> set[str]:
        """The ports that no peer could open, at this look and the one before."""
        if time.monotonic() < self._due:
            return set()
        self._due = time.monotonic() + _PERIOD
        before, self._suspects = self._suspects, {p for p in self._inodes if not self._is_ours(p)}
        return before & self._suspects

    def _is_ours(self, port: str) -> bool:
        """Whether we have mapped the file of this name. The list of mappings is slow to read."""
        try:
            inode = os.stat(port).st_ino
        except OSError:
            return False
        if inode != self._inodes[port]:
            if f" {port}\n".encode() not in Path("/proc/self/maps").read_bytes():
                return False
            self._inodes[port] = inode
        return True
