"""A GPU is trusted only after it has computed a small volume exactly as the reference does."""

import numpy as np

from ...data import Foreground
from ...geometry.camera import Camera
from ...geometry.grid import VoxelGrid
from ...settings.stages import VolumeSettings
from ..reference import ReferenceBackend
from ..rules import Ballot, Torso
from .backend import CudaBackend
from .device import Device

_GRID = VoxelGrid((-1.0, -1.0, 0.0), (0.05, 0.05, 0.1), (41, 38, 21))
_LENS = np.array([[60.0, 0, 32], [0, 60, 24], [0, 0, 1]])


def working_device() -> Device:
    """The current GPU. Raises whatever CuPy raises, or RuntimeError if its results are wrong."""
    device, settings = Device(), VolumeSettings()
    torso, rng = Torso.on(_GRID, settings), np.random.default_rng(0)
    views = [
        Foreground(
            0.0,
            *Camera(_LENS, np.eye(3), np.array([x, 0, 2]), (64, 48)).parts,
            rng.integers(0, 256, (6, 8), np.uint8).repeat(8, axis=0).repeat(8, axis=1),
        )
        for x in (-0.5, 0.0, 0.5)
    ]
    ballot = Ballot.of(views, settings)
    found = CudaBackend(_GRID, torso, device).step(views, ballot)
    if not found.equals(ReferenceBackend(_GRID, torso).step(views, ballot)):
        raise RuntimeError(f"{device.name} gave a wrong volume in a trial")
    return device
