"""Where Numba keeps compiled kernels. Only Numba's settings and its event API are used.

Left alone, Numba keeps a kernel, with its callees and constants built in, until the kernel's own
file changes. So each module gets a folder that is named by a hash of all the sources it imports.
"""

import atexit
import hashlib
import os
import re
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import numba
from numba.core import event

if sys.platform != "win32":
    import fcntl

#: Beside the package. `colcon build` leaves the default method's kernels here.
_INSTALLED = Path(__file__).parent / "__pycache__" / "kernels"
_IMPORT = re.compile(r"^from ([\w.]+) import (\([^)]*|.*)", re.MULTILINE)
_folders: dict[str, Path] = {}


def cache_folder(module: str) -> Path | None:
    """A writable folder for a module's kernels, with those in it that came with the install."""
    if module not in _folders and getattr(sys.modules[module], "__file__", None):
        name = f"{module}-{_fingerprint(module)}"
        for root in _roots():
            with suppress(OSError):
                _folders[module] = _prepare(root / name)
                break
    return _folders.get(module)


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute() / "r2t2_ros"
    yield _INSTALLED
    with suppress(OSError, RuntimeError):  # There may be no home, and no temporary folder.
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "r2t2_ros"
    with suppress(OSError):
        yield _temporary_root()


@cache
def _temporary_root() -> Path:
    root = tempfile.mkdtemp(prefix="r2t2-kernels-")
    atexit.register(shutil.rmtree, root, ignore_errors=True)
    return Path(root)


def _prepare(folder: Path) -> Path:
    """Numba reads only from a folder that it can write to, so a read-only install is copied."""
    if not folder.is_dir():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as work:
            copy, installed = Path(work) / folder.name, _INSTALLED / folder.name
            copy.mkdir()
            for file in sorted(installed.glob("*/*.nb[ic]")):
                (copy / file.parent.name).mkdir(exist_ok=True)
                shutil.copyfile(file, copy / file.parent.name / file.name)
            with suppress(OSError):  # Another process was quicker.
                copy.rename(folder)
    if not all(os.access(path, os.W_OK) for path in (folder, *folder.iterdir())):
        raise PermissionError(folder)
    return folder


def _fingerprint(module: str) -> str:
    """It covers all that makes Numba drop an index, so that no folder ever holds stale code."""
    file = _file(module)
    digest = hashlib.sha256(f"{numba.__version__} {file} {file.stat().st_mtime_ns}".encode())
    found, waiting = {module}, [module]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    for name in sorted(found):
        digest.update(_source(name))
    return digest.hexdigest()[:16]


@cache
def _imports(module: str) -> set[str]:
    """The modules of this package, or of the module's own folder, that it imports at its top."""
    names = set()
    for origin, imported in _IMPORT.findall(_source(module).decode()):
        origin = resolve_name(origin, sys.modules[module].__package__)
        names |= {origin, *(f"{origin}.{name}" for name in re.findall(r"\w+", imported))}
    return {
        name
        for name in names
        if getattr(sys.modules.get(name), "__file__", None)
        and (name.startswith("r2t2_ros.") or _file(name).parent == _file(module).parent)
    }


@cache
def _source(module: str) -> bytes:
    return _file(module).read_bytes()


def _file(module: str) -> Path:
    return Path(str(sys.modules[module].__file__)).absolute()


class _SaveLock(event.Listener):
    """Locks a kernel's folder from the end of its compilation until Numba's own lock is released.

    Numba saves the kernel in between. Two processes that saved two signatures at once could give
    both the same file, and every later run would load the wrong code for one of them.
    """

    def __init__(self) -> None:
        self._thread = threading.local()

    def on_start(self, happened: event.Event) -> None:
        if happened.kind == "numba:compiler_lock" and getattr(self._thread, "depth", 0):
            self._thread.depth += 1

    def on_end(self, happened: event.Event) -> None:
        held = self._thread
        if getattr(held, "depth", 0):
            held.depth -= happened.kind == "numba:compiler_lock"
            if not held.depth:
                os.close(held.descriptor)
        elif happened.kind == "numba:compile":
            function = getattr(happened.data["dispatcher"], "py_func", None)
            if folder := _folders.get(getattr(function, "__module__", "")):
                with suppress(OSError):  # Some network file systems cannot lock a folder.
                    held.descriptor, held.depth = os.open(folder, os.O_RDONLY), 1
                    fcntl.flock(held.descriptor, fcntl.LOCK_EX)


if sys.platform != "win32":
    _lock = _SaveLock()
    event.register("numba:compile", _lock)
    event.register("numba:compiler_lock", _lock)
