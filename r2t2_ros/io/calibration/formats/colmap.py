"""COLMAP's text model: lenses in cameras.txt, and one pose per picture in images.txt."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

from .entry import Entry, image_size, numbers, pinhole, quaternion_matrix

LENS_LINE = re.compile(r"^[ \t]*(\d+) +([A-Z][A-Z_]+) +(\d+ +\d+) +(.+)$", re.MULTILINE)
POSE_LINE = re.compile(
    r"^[ \t]*\d+((?: +[-+.\deE]+){7}) +(\d+) +(\S.*\.[A-Za-z]{3,4})[ \t]*$", re.MULTILINE
)

#: Our model, and the numbers of focal lengths and of distortion coefficients.
_MODELS = {
    "SIMPLE_PINHOLE": ("radtan", 1, 0),
    "PINHOLE": ("radtan", 2, 0),
    "SIMPLE_RADIAL": ("radtan", 1, 1),
    "RADIAL": ("radtan", 1, 2),
    "OPENCV": ("radtan", 2, 4),
    "FULL_OPENCV": ("rational", 2, 8),
    "SIMPLE_RADIAL_FISHEYE": ("equidistant", 1, 1),
    "RADIAL_FISHEYE": ("equidistant", 1, 2),
    "OPENCV_FISHEYE": ("equidistant", 2, 4),
}
_PIXEL_CENTRE = 0.5  # Where COLMAP has the middle of the first pixel.


def read_colmap(cameras: str, images: str) -> list[Entry]:
    """One camera per picture, named for its file or folder; without pictures, one per lens."""
    lenses = {found[0]: _lens(*found) for found in LENS_LINE.findall(cameras)}
    entries = []
    for pose, lens, file in POSE_LINE.findall(images):
        if lens not in lenses:
            raise ValueError(f"{file} has the camera {lens}, which cameras.txt does not list.")
        values, path = numbers(pose, f"the pose of {file}", 7), PurePosixPath(file)
        entry = replace(lenses[lens], name=path.parent.name or path.stem, aliases=(file, path.stem))
        rotation = quaternion_matrix(*values[:4])
        entries.append(replace(entry, rotation=rotation, translation=values[4:]))
    return entries or list(lenses.values())


def _lens(name: str, kind: str, size: str, parameters: str) -> Entry:
    if kind not in _MODELS:
        return Entry(name, refusal=f"COLMAP's model {kind} is not supported. Use OPENCV.")
    model, focals, coefficients = _MODELS[kind]
    values = numbers(parameters, kind, focals + 2 + coefficients)
    cx, cy = values[focals : focals + 2] - _PIXEL_CENTRE
    return Entry(
        name,
        size=image_size(size, "the size"),
        matrix=pinhole(values[0], values[focals - 1], cx, cy),
        model=model,
        distortion=tuple(values[focals + 2 :]),
    )
