"""What the names of a folder's images say of their order, numbers and times."""

import re
import warnings
from collections import Counter
from contextlib import suppress
from datetime import datetime, timezone
from itertools import pairwise
from pathlib import Path

import numpy as np

from ..errors import InputError, InputWarning
from .text import natural_key

_DATE = re.compile(
    r"(?<!\d)(20\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)(?:\D?((?:\d{3}){1,3}))?(?!\d)"
)
_SINCE_1970 = re.compile(r"(?<!\d)([12]\d{9})(?:(?:\.|[_-]?(?=(?:\d{3}){1,3}(?!\d)))(\d+))?(?!\d)")
_SECONDS = re.compile(r"^(\d+)\.(\d+)$")
_SHORTEST_STEP = 0.002  # seconds; what looks like a finer fraction is a counter


def without_strays(files: list[Path]) -> list[Path]:
    """The files that are named like most of them, if most are numbered alike."""
    patterns = [re.sub(r"\d+", "0", file.stem.lower()) for file in files]
    usual, count = Counter(patterns).most_common(1)[0]
    if count == len(files) or count <= len(files) / 2 or "0" not in usual:
        return files
    strays = sorted(file for file, pattern in zip(files, patterns, strict=True) if pattern != usual)
    more = f" and {len(strays) - 1} more" if len(strays) > 1 else ""
    message = f"skipped {strays[0]}{more}: not named like the other images there."
    warnings.warn(message, InputWarning, stacklevel=2)
    return [file for file, pattern in zip(files, patterns, strict=True) if pattern == usual]


def stamped(files: list[Path]) -> list[tuple[float, Path]] | None:
    """The files in order of time, if every name holds a time of its own."""
    stamps = [stamp for file in files if (stamp := _stamp(file.stem)) is not None]
    if len(set(stamps)) < max(len(files), 2) or np.median(np.diff(sorted(stamps))) < _SHORTEST_STEP:
        return None
    return sorted(zip(stamps, files, strict=True))


def numbered(files: list[Path]) -> list[tuple[int, Path]]:
    """The files by the one number in which their names differ, or else from 0 in name order."""
    ordered = sorted(files, key=lambda file: (natural_key(file.stem), file))
    for earlier, later in pairwise(ordered):
        if natural_key(earlier.stem) == natural_key(later.stem):
            raise InputError(f"{earlier} and {later.name} are the same frame. Remove one.")
    fields = [[int(digits) for digits in re.findall(r"\d+", file.stem)] for file in ordered]
    if len({len(numbers) for numbers in fields}) == 1:
        varying = [column for column in zip(*fields, strict=True) if len(set(column)) > 1]
        if len(varying) == 1 and len(set(varying[0])) == len(files):
            return sorted(zip(varying[0], ordered, strict=True))
        if len(files) == 1 and ordered[0].stem.isdecimal():
            return [(fields[0][0], ordered[0])]
    return list(enumerate(ordered))


def _stamp(name: str) -> float | None:
    """Seconds from a date and time (taken as UTC), from a count since 1970, or from `12.345`."""
    if date := _DATE.search(name):
        year, month, day, hour, minute, second = map(int, date.groups()[:6])
        with suppress(ValueError):
            moment = datetime(year, month, day, hour, minute, second, tzinfo=timezone.utc)
            return moment.timestamp() + float(f"0.{date[7] or 0}")
    count = _SINCE_1970.search(name) or _SECONDS.search(name)
    return float(f"{count[1]}.{count[2] or 0}") if count else None
