"""Numba's disk cache, made safe for upgrades and for nodes that start together.

Numba keeps a kernel, with its callees linked in, until the kernel's own file changes; and it writes
an entry's index and code in two unguarded steps. Either can load the wrong code.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher

if sys.platform != "win32":
    import fcntl


class SharedCache(FunctionCache):
    """Also goes stale when a file changes whose kernels this one's module imports."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.stamps = {(function.__module__, self._impl.locator.get_source_stamp())}
        for value in function.__globals__.values():
            cache = vars(value).get("_cache") if isinstance(value, Dispatcher) else None
            if isinstance(cache, SharedCache):
                self.stamps |= cache.stamps
        self._cache_file._source_stamp = sorted(self.stamps)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()  # This is slow the first time, and needs no lock.
        with self._locked():
            return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with self._locked():
            super().save_overload(signature, compiled)

    @contextmanager
    def _locked(self) -> Iterator[None]:
        with ExitStack() as held:
            if sys.platform != "win32":
                with suppress(OSError):  # Some network file systems cannot lock a folder.
                    folder = os.open(self.cache_path, os.O_RDONLY)
                    held.callback(os.close, folder)
                    fcntl.flock(folder, fcntl.LOCK_EX)
            yield
