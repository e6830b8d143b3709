"""Writing a result without risk to what is already there."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def check_writable(path: Path) -> None:
    """Make the folder for a result, and raise InputError unless the result can be put there."""
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder. Give a file name.")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only. Choose another name.")
        if not _is_stream(path):
            path.resolve().parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if the block succeeds.

    After a failure `path` is as it was, and whatever was written stays in `NAME.partial.EXT`.
    """
    check_writable(path)
    target = path.resolve()
    partial = target.with_name(f"{target.stem}.partial{target.suffix}")
    try:
        if _is_stream(path):
            yield path
            return
        try:
            partial.write_bytes(b"")
            yield partial
            partial.replace(target)
        finally:
            if partial.is_file() and partial.stat().st_size == 0:
                partial.unlink()
    except OSError as error:
        if error.errno not in _NO_ROOM and error.filename != str(partial):
            raise
        kept = f" What was written is in {partial}." if os.access(partial, os.F_OK) else ""
        message = f"cannot write {path}: {error.strerror}. Choose another place.{kept}"
        raise InputError(message) from None


def _is_stream(path: Path) -> bool:
    """Whether it is a pipe or a device, such as /dev/stdout."""
    return path.exists() and not path.is_file()
