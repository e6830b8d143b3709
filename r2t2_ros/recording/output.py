"""Writing a result without risk to what is already there."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which becomes `path` only if the block succeeds.

    After a failure `path` is as it was, and whatever was written stays in `NAME.partial.EXT`.
    """
    if path.is_dir():
        raise InputError(f"cannot write {path}: it is a folder. Give a file name.")
    if path.exists() and not path.is_file():  # A pipe or a device, such as /dev/stdout.
        yield path
        return
    target = path.resolve()
    partial = target.with_name(f"{target.stem}.partial{target.suffix}")
    try:
        partial.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(b"")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another place.") from None
    try:
        yield partial
        partial.replace(target)
    finally:
        if partial.exists() and partial.stat().st_size == 0:
            partial.unlink()
