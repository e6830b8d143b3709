"""Reading a user's text file, however it was saved."""

import codecs
from pathlib import Path

from .errors import InputError


def read_text(path: Path) -> str:
    """The text of a UTF-8, UTF-16 or Windows file, with plain line ends."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")
