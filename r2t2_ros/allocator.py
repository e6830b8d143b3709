"""Keeping picture-sized blocks in the heap.

By default glibc hands each back to the system, and the page faults of the next picture then cost
about a seventh of the run's CPU time.
"""

import ctypes
import platform

MMAP_THRESHOLD, TRIM_THRESHOLD = 32 << 20, 256 << 20
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def keep_large_blocks() -> None:
    """Tune the allocator. That affects the whole process, so only programs should call this."""
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_THRESHOLD, MMAP_THRESHOLD)
        mallopt(_M_TRIM_THRESHOLD, TRIM_THRESHOLD)
