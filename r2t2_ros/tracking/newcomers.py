"""Finding people whom no body explains yet."""

import numpy as np

from ..geometry.lens import project_point
from ..jit import kernel
from ..occupancy.volume import Volume
from ..scene import Scene
from .evidence import Evidence, gains, paint
from .fitting import ELBOW_ROOM, own_gains, refit
from .silhouette import CORE, STATURE, X, Y

_SPACING = 0.2  # metres between the places that are tried
_DENSE = 0.15  # The least mass density at which a place is tried.
_SEATED = 1.3
_PROBES = np.array([0.5, 0.9, 1.25])  # heights at which a place must show fresh foreground
_PROMISING = 0.7  # of the gain needed, before fitting
_MOST_AT_ONCE = 30


class Newcomers:
    """Tries the places where the hull is dense, and those that only one camera sees."""

    def __init__(self, scene: Scene) -> None:
        margin = scene.settings.volume.margin
        low, high = scene.area.low - margin, scene.area.high + margin
        x, y = (np.arange(low[i] + _SPACING / 2, high[i], _SPACING) for i in range(2))
        places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        self._places = places[scene.area.depth(places) > -margin]
        self._cells: np.ndarray | None = None
        self._cameras = np.empty(0)
        self._seen = np.empty((0, 0), bool)

    def add(
        self, evidence: Evidence, volume: Volume | None, bodies: np.ndarray, needed: float
    ) -> np.ndarray:
        """`bodies` with more of them, each fitted, painted and earning at least `needed`."""
        places = self._places[self._worth_trying(evidence, volume)]
        for _ in range(_MOST_AT_ONCE):
            places = places[_fresh(evidence, places, bodies)]
            if not len(places):
                break
            trials = np.zeros((2, len(places), 4))
            trials[..., :2], trials[..., 3] = places, [[STATURE], [_SEATED]]
            earned = gains(evidence, trials.reshape(-1, 4), False).sum(axis=1)
            best = trials.reshape(-1, 4)[earned.argmax()]
            if earned.max() < _PROMISING * needed:
                break
            more = np.vstack([bodies, best])
            paint(evidence, best, True)
            refit(evidence, more, len(bodies), best, 0.5, 0.25, False)
            if own_gains(evidence, more[-1:]).sum() >= needed:
                bodies = more
            else:
                paint(evidence, more[-1], False)
            promising = earned.reshape(2, -1).max(axis=0) >= _PROMISING * needed
            places = places[promising & (np.abs(places - best[:2]).max(axis=1) > 1.5 * _SPACING)]
        return bodies

    def _worth_trying(self, evidence: Evidence, volume: Volume | None) -> np.ndarray:
        if not np.array_equal(self._cameras, evidence.cameras):
            self._cameras = evidence.cameras.copy()
            self._seen = _seen(evidence.cameras, self._places)
        views = self._seen[evidence.sizes[:, 0] > 0].sum(axis=0)
        if volume is None:
            return views > 0
        if self._cells is None:
            x, y = volume.grid.indices(self._places).T
            self._cells = np.ravel_multi_index((y, x), volume.top.shape, mode="clip")
        return (volume.top.take(self._cells) >= _DENSE) | (views == 1)


@kernel
def _seen(cameras: np.ndarray, places: np.ndarray) -> np.ndarray:
    seen = np.zeros((len(cameras), len(places)), np.bool_)
    for view, camera in enumerate(cameras):
        for i in range(len(places)):
            u, v, _ = project_point(camera, places[i, X], places[i, Y], _PROBES[1])
            seen[view, i] = 0 <= u < camera[32] and 0 <= v < camera[33]
    return seen


@kernel
def _fresh(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """Whether each place is free, and shows foreground that no body covers."""
    fresh = np.zeros(len(places), np.bool_)
    for i in range(len(places)):
        x, y, free, found = places[i, X], places[i, Y], True, 0
        for other in range(len(bodies)):
            free &= (bodies[other, X] - x) ** 2 + (bodies[other, Y] - y) ** 2 > ELBOW_ROOM**2 * 0.8
        for view in range(len(evidence.cameras) if free else 0):
            stride, size = evidence.strides[view], evidence.sizes[view]
            for z in _PROBES:
                u, v, _ = project_point(evidence.cameras[view], x, y, z)
                if 0 <= u < size[0] * stride and 0 <= v < size[1] * stride:
                    row, column = int(v / stride), int(u / stride)
                    if evidence.cover[view, CORE, row, column] == 0:
                        found += evidence.weights[view, CORE, row, column] > 0
        fresh[i] = found >= 2
    return fresh
