"""What makes a voxel part of the hull, and what its density is taken over.

Both are given in whole numbers, so that every back end reaches exactly the same result.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data import Foreground
from ..errors import InputError
from ..geometry.grid import VoxelGrid
from ..settings.stages import VolumeSettings
from ..volume import pack_layers

#: A mask value shifted right by LABEL_SHIFT is one of these four labels.
LABEL_SHIFT = 6
EMPTY, SHADED, SILENT, FILLED = range(4)
ALL_LABELS = 0b1111  #: A set of labels has one bit for each.
_WHOLE_SHARE = 1000
_FULL_WEIGHT = 256


@dataclass(frozen=True, eq=False)
class Ballot:
    """A voxel is in the hull if `min_views` cameras say FILLED and its votes sum to 0 or more."""

    votes: np.ndarray  #: int32 [camera, label].
    heard: np.ndarray  #: int32 (n,): the cameras that have a say.
    min_views: int

    @classmethod
    def of(cls, views: Sequence[Foreground | None], settings: VolumeSettings) -> "Ballot":
        """The sum of these votes is the tolerated share of background less the actual one."""
        allowed = round(settings.tolerance * _WHOLE_SHARE)
        by_label = (allowed - _WHOLE_SHARE, allowed - _WHOLE_SHARE // 2, 0, allowed)
        weights = [
            round(min(view.reliability, 1) * _FULL_WEIGHT) if view and view.reliability > 0 else 0
            for view in views
        ]
        votes = np.array([[weight * vote for vote in by_label] for weight in weights], np.int32)
        heard = np.array([camera for camera, weight in enumerate(weights) if weight], np.int32)
        return cls(votes.reshape(-1, len(by_label)), heard, settings.min_views)


@dataclass(frozen=True, eq=False)
class Torso:
    """The cuboid over which the density is taken, at each height level that lies in the grid.

    Beside the grid counts as empty, so a person near its edge gives the same peak as anywhere.
    A cuboid is cut off at the floor and at the top of the grid.
    """

    reach: int  #: Columns on each side of the middle one.
    layers: np.ndarray  #: bool [level, z].
    bits: np.ndarray  #: uint64 [level, word]: `layers`, packed as a volume's columns are.
    shares: np.ndarray  #: float32 [level]: the density that one voxel adds.

    @classmethod
    def on(cls, grid: VoxelGrid, settings: VolumeSettings) -> "Torso":
        """Raises InputError if every level lies above the grid."""
        half = max(settings.torso_height, grid.voxel[2]) / 2
        above = np.round(grid.axis(2) - np.array(settings.levels)[:, None], 9)
        layers = (-half <= above) & (above < half)
        layers = layers[layers.any(axis=1)]
        if not len(layers):
            raise InputError(
                f"all of `volume.levels` lie above `volume.height` ({settings.height:g} m); "
                "lower the levels or raise the height."
            )
        reach = round(settings.torso_radius / grid.voxel[0])
        shares = np.float32(1) / ((2 * reach + 1) ** 2 * layers.sum(axis=1)).astype(np.float32)
        return cls(reach, layers, pack_layers(layers), shares)
