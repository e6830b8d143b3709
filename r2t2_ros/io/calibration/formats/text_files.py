"""Formats of plain lines: ROS INI, Oxford Town Centre, and a bare projection matrix."""

import re

import numpy as np

from .entry import (
    Entry,
    image_size,
    number,
    numbers,
    pinhole,
    plain,
    quaternion_matrix,
)
from .projections import from_projection

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


def _row(line: str) -> list[str]:
    """The numbers of a line that holds nothing else.

    Commas are decimal where something else separates the numbers and none has a point.
    """
    line = re.sub(r"""[][()"']""", " ", line.rpartition("=")[2]).strip(" \t;,")
    decimal = "." not in line and re.search(r"\d[;\s]+[-+\d]", line)
    words = re.split(r"[;,\s]+", line.replace(",", ".") if decimal else line)
    return words if all(re.fullmatch(_NUMBER, word) for word in words) else []


def read_ini(text: str) -> list[Entry]:
    """ROS's INI files: a line with a key, then lines with its numbers."""
    sections: dict[str, dict[str, list[str]]] = {}
    section: dict[str, list[str]] = {}
    values: list[str] = []
    entries = []
    for line in map(str.strip, text.splitlines()):
        if heading := re.fullmatch(r"\[(.+)\]", line):
            section = sections[heading[1].lower()] = {}
            entries.append((heading[1], section, sections.get("image", {})))
        elif row := _row(line):
            values += row
        elif line and line[0] not in "#;":
            values = section[plain(line)] = []
    cameras = [
        Entry(
            name=name,
            size=image_size(image.get("width", []) + image.get("height", []), "width and height"),
            matrix=numbers(keys["cameramatrix"], "camera matrix", 9).reshape(3, 3),
            distortion=tuple(numbers(keys.get("distortion", []), "distortion", 4, 5, 8)),
        )
        for name, keys, image in entries
        if "cameramatrix" in keys
    ]
    if not cameras:
        raise ValueError("no section has a 'camera matrix'.")
    return cameras


def read_town_centre(text: str) -> list[Entry]:
    """Lines of `Key = number`, with the rotation as a quaternion."""
    pairs = (line.partition("=") for line in text.splitlines())
    given = {plain(key): value.replace(",", ".") for key, _, value in pairs}

    def values(stem: str, *ends: str) -> list[float]:
        return [number(given.get(plain(stem + end), []), stem + end) for end in ends]

    lens = values("FocalLength", "X", "Y") + values("PrincipalPoint", "X", "Y") + values("", "Skew")
    entry = Entry(
        matrix=pinhole(*lens),
        distortion=tuple(values("Distortion", "K1", "K2", "P1", "P2")),
        rotation=quaternion_matrix(*values("Rotation", *"WXYZ")),
        translation=np.array(values("Translation", *"XYZ")),
    )
    return [entry]


def number_rows(text: str) -> list[list[str]]:
    """The lines that hold numbers alone. Titles and comments are passed over."""
    return [row for line in text.splitlines() if (row := _row(line.partition("#")[0]))]


def read_matrix(rows: list[list[str]]) -> list[Entry]:
    """A 3×4 projection matrix."""
    widths = [len(row) for row in rows]
    if set(widths) == {3} and len(rows) % 3 == 0:
        raise ValueError(
            "it holds 3×3 matrices only. A homography or a camera matrix alone does not tell "
            "where a camera is: run `r2t2 calibrate points`, `board` or `walk`."
        )
    if widths not in ([4, 4, 4], [12]):
        raise ValueError(
            f"it holds {sum(widths)} numbers in {len(rows)} rows, but a projection matrix has 3 "
            "rows of 4."
        )
    return [from_projection(numbers(rows, "the projection matrix").reshape(3, 4))]
