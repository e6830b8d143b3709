"""The occupancy stage: foregrounds in, a volume out."""

import numpy as np

from ..data import ForegroundSet
from ..errors import InputError
from ..scene import Scene
from .compiled import CompiledBackend
from .reference import ReferenceBackend
from .rules import Ballot, Torso
from .size import grid_for
from .volume import Volume


class Occupancy:
    """Fuses the views that see each voxel into a hull, and takes its density over a torso."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self.grid = grid_for(scene)
        torso = Torso.on(self.grid, self.settings.volume)
        self.backend = "numpy" if self.settings.run.backend == "numpy" else "cpu"
        kind = ReferenceBackend if self.backend == "numpy" else CompiledBackend
        self._backend = kind(self.grid, torso)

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
