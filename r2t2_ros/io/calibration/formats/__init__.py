"""Private. The calibration files of other tools, recognised by their content."""

import re
from pathlib import Path

from ....errors import InputError
from ... import documents
from ...text import read_text
from . import colmap, text_files
from .entry import Entry
from .trees import read_tree
from .xml_files import read_xml

MAX_BYTES = 32 * 2**20
_HEAD = 20_000  # characters that tell the format


def read_entries(path: Path) -> list[Entry]:
    """The cameras in a file, or in the folder of a COLMAP model."""
    try:
        if path.is_dir() and (path / "cameras.txt").exists():
            path = path / "cameras.txt"
        return _recognise(_read(path), path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path} is not a usable calibration: {error}") from None


def _read(path: Path) -> str:
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(
            f"{path} is larger than {MAX_BYTES >> 20} MB, the limit for a calibration. Keep only "
            "the cameras in it."
        )
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file. Name the calibration file itself.")
    return read_text(path)


def _recognise(text: str, path: Path) -> list[Entry]:
    head = text[:_HEAD].strip()

    def has(pattern: str) -> bool:
        return re.search(pattern, head, re.MULTILINE | re.IGNORECASE) is not None

    if not head:
        raise ValueError("it is empty.")
    if "\0" in head:
        raise ValueError("it is not text. Export the calibration as YAML, XML, JSON or text.")
    if head[0] == "<":
        return read_xml(text)
    if has(r"\A(\{|\[\s*(\{|\[\s*\[))"):
        return read_tree(documents.load_json(text))
    if has(r"^[ \t]*\[image\]"):
        return text_files.read_ini(text)
    if has(r"^[ \t]*FocalLengthX *="):
        return text_files.read_town_centre(text)
    if has(r"^[ \t]*\[+[a-z_\"][^\n,]*\][ \t]*(#.*)?$") and has(r"^[ \t]*\w+ *="):
        return read_tree(documents.load_toml(text))
    if colmap.LENS_LINE.search(head):
        images = path.with_name("images.txt")
        return colmap.read_colmap(text, _read(images) if images.exists() else "")
    if colmap.POSE_LINE.search(head):
        return colmap.read_colmap(_read(path.with_name("cameras.txt")), text)
    keys = len(re.findall(r"^[ \t-]*[\w\"'.-]+:(?:\s|$)", head, re.MULTILINE))
    listed = has(r"\A[^\n]*\w: *\[")  # One key, whose list may go on over several lines.
    if keys < 2 and not listed and (rows := text_files.number_rows(head)):
        return text_files.read_matrix(rows)
    if keys or has(r"^[\w \"']+:\s"):
        return read_tree(documents.load_yaml(text))
    raise ValueError("its format is not one that is read; see docs/calibration-formats.md.")
