"""The refined search along z, at a position found on the top-view map (section 4.2.1)."""

from typing import NamedTuple

import numpy as np

from ...settings.stages import VolumeSettings
from ...volume import Volume

_PLATEAU = 0.9  # Levels with this share of the best density are equally good centres.
_THINNEST = 0.1  # A layer with less than this share of the torso's density is above the head.


class Column(NamedTuple):
    """What stands at one place."""

    centre: float  #: The height of the densest torso cuboid.
    variance: float  #: Of `centre`.
    height: float  #: The top of the mass that is joined to it.


def search_column(volume: Volume, position: np.ndarray, settings: VolumeSettings) -> Column | None:
    """The vertical centre of mass near a floor position, or None if there is no mass."""
    filled = volume.profile(position[0], position[1], settings.torso_radius)
    if not filled.any():
        return None
    levels, layer = volume.grid.axis(2), volume.grid.voxel[2]
    reach = int(settings.torso_height / 2 / layer + 1e-6)
    density = np.convolve(filled, np.full(2 * reach + 1, 1 / (2 * reach + 1)))[reach:][
        : len(filled)
    ]
    best = int(density.argmax())
    plateau = levels[_run(density >= _PLATEAU * density[best], best)]
    fullest = best + int(filled[best : best + reach + 1].argmax())
    top = levels[_run(filled >= _THINNEST * density[best], fullest)][-1] + layer / 2
    centre = float(plateau.mean())
    return Column(centre, float(plateau.var()) + layer**2 / 12, max(float(top), centre))


def _run(flags: np.ndarray, start: int) -> slice:
    """The unbroken run of set flags around an index."""
    low = high = start
    while low > 0 and flags[low - 1]:
        low -= 1
    while high + 1 < len(flags) and flags[high + 1]:
        high += 1
    return slice(low, high + 1)
