"""The occupancy stage: foregrounds in, a volume out."""

import logging
import warnings

import numpy as np

from ..data import ForegroundSet
from ..errors import InputError, InputWarning
from ..geometry.grid import VoxelGrid
from ..scene import Scene
from ..volume import Volume
from .compiled import CompiledBackend
from .cuda.backend import CudaBackend
from .cuda.device import Device
from .cuda.trial import working_device
from .reference import ReferenceBackend
from .rules import Ballot, Torso
from .size import MOST_BYTES, bytes_needed, grid_for

_log = logging.getLogger(__name__)


class Occupancy:
    """Fuses the views that see each voxel into a hull, and takes its density over a torso."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self.grid = grid_for(scene)
        if self.settings.volume.min_views > len(scene.cameras):
            warnings.warn(
                f"{scene.path}: `volume.min_views` is {self.settings.volume.min_views}, but there "
                f"are {len(scene.cameras)} cameras, so the volume will stay empty. Lower it.",
                InputWarning,
                stacklevel=2,
            )
        torso = Torso.on(self.grid, self.settings.volume)
        #: cpu, cuda or numpy: what `run.backend` came to.
        self.backend, self._backend = _choose(scene, self.grid, torso)

    def step(self, foregrounds: ForegroundSet) -> Volume:
        """The volume at one moment."""
        views = foregrounds.views
        for index, view in enumerate(views):
            if view and (view.mask.shape[::-1] != view.camera.size or view.mask.dtype != np.uint8):
                raise InputError(
                    f"frame {foregrounds.frame}, view {index}: the mask must be uint8 and of its "
                    f"camera's size {view.camera.size}; scale the camera with `resized`."
                )
        return self._backend.step(views, Ballot.of(views, self.settings.volume))


def _choose(
    scene: Scene, grid: VoxelGrid, torso: Torso
) -> tuple[str, ReferenceBackend | CompiledBackend | CudaBackend]:
    run, faces = scene.settings.run, scene.occluders
    if run.backend == "numpy":
        _log.info("The volume is computed by the NumPy reference.")
        return "numpy", ReferenceBackend(grid, torso, faces)
    fits_gpu = bytes_needed(grid, len(scene.cameras), "cuda") <= MOST_BYTES
    if run.backend != "cpu" and fits_gpu and (device := _open_gpu(needed=run.backend == "cuda")):
        _log.info("The volume is computed with CUDA on %s.", device.name)
        return "cuda", CudaBackend(grid, torso, device, faces)
    _log.info("The volume is computed on the CPU.")
    return "cpu", CompiledBackend(grid, torso, run.threads, faces)


def _open_gpu(needed: bool) -> Device | None:
    try:
        return working_device()
    except Exception as error:  # A driver, NVRTC or CuPy itself can fail in many ways.
        absent = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        reason = "CuPy is not installed" if absent else _summary(error)
        if needed:
            remedy = "Install the extra `r2t2_ros[cuda]`" if absent else "Check the driver and CuPy"
            raise InputError(
                f"backend 'cuda' needs a working NVIDIA GPU, but {reason}. {remedy}, or use "
                "`--backend cpu`."
            ) from None
        _log.log(logging.INFO if absent else logging.WARNING, "No GPU is used: %s.", reason)
        return None


def _summary(error: Exception) -> str:
    """The first line of the error's first cause; CuPy wraps some in a page of advice."""
    first = error.__cause__ or error
    line = str(first).strip().partition("\n")[0].rstrip(".")
    return f"CUDA failed with {type(first).__name__}: {line}"
