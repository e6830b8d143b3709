"""Finding people whom no body explains yet."""

import numpy as np

from ..geometry.body import CORE, REACH, STATURE, X, Y
from ..geometry.lens import HEIGHT, WIDTH, project_point
from ..jit import kernel
from ..scene import Scene
from ..volume import Volume
from .evidence import Evidence, gains, paint
from .fitting import ELBOW_ROOM, own_gains, settle_last

BIRTH_GAIN = 0.55  #: What a new body must explain.
_SPACING = 0.2  # metres between the places that are tried
_DENSE = 0.15  # the least mass density at which a place is tried
_POSES = np.array([(0, STATURE), (0, 1.3), (0.7, 0.7 + STATURE)])  # standing, seated, on a table
_PROBES = np.array([0.5, 0.9, 1.3])  # heights at which a place must show fresh foreground
_PROMISING = 0.7 * BIRTH_GAIN  # before fitting
_UNLIKELY = 0.6  # gain that someone off the floor must earn in addition
_STRETCH = 0.3
_MOST_FAILURES = 3


class Places:
    """A lattice over the floor, of which the hull picks the places worth trying."""

    def __init__(self, scene: Scene) -> None:
        margin = scene.settings.volume.margin
        low, high = scene.area.low - margin, scene.area.high + margin
        x, y = (np.arange(low[i] + _SPACING / 2, high[i], _SPACING) for i in range(2))
        places = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
        self._places = places[scene.area.depth(places) > -margin]
        self._cells: np.ndarray | None = None
        self._cameras = np.empty(0)
        self._seen = np.empty((0, 0), bool)

    def proposed(self, evidence: Evidence, volume: Volume | None) -> np.ndarray:
        """Where the hull is dense, and where there can be none because only one camera looks."""
        if not np.array_equal(self._cameras, evidence.cameras):
            self._cameras = evidence.cameras.copy()
            self._seen = _seen(evidence.cameras, self._places)
        views = self._seen[evidence.sizes[:, 0] > 0].sum(axis=0, dtype=np.uint16)
        if volume is None:
            return self._places[views > 0]
        if self._cells is None:
            x, y = volume.grid.indices(self._places).T
            self._cells = np.asarray(np.ravel_multi_index((y, x), volume.top.shape, mode="clip"))
        return self._places[(volume.top.take(self._cells) >= _DENSE) | (views == 1)]


def add_newcomers(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """The painted `bodies` and then new ones, best first, while one explains enough."""
    failures = 0
    while failures < _MOST_FAILURES and len(places := places[_fresh(evidence, places, bodies)]):
        trials = np.hstack([np.tile(places, (len(_POSES), 1)), _POSES.repeat(len(places), axis=0)])
        earned = gains(evidence, trials, False, 0).sum(axis=1)
        earned[-len(places) :] -= _UNLIKELY
        if earned.max() < _PROMISING:
            break
        best = trials[earned.argmax()]
        more = np.vstack([bodies, best])
        settle_last(evidence, more, _STRETCH)
        if own_gains(evidence, more[-1:]).sum() >= BIRTH_GAIN:
            bodies = more
        else:
            paint(evidence, more[-1], False)
            failures += 1
        promising = earned.reshape(len(_POSES), -1).max(axis=0) >= _PROMISING
        places = places[promising & (np.abs(places - best[:2]).max(axis=1) > 1.5 * _SPACING)]
    return bodies


@kernel
def _seen(cameras: np.ndarray, places: np.ndarray) -> np.ndarray:
    seen = np.zeros((len(cameras), len(places)), np.bool_)
    for view in range(len(cameras)):
        for i in range(len(places)):
            u, v, _ = project_point(cameras[view], places[i, X], places[i, Y], _PROBES[1])
            seen[view, i] = 0 <= u < cameras[view, WIDTH] and 0 <= v < cameras[view, HEIGHT]
    return seen


@kernel
def _fresh(evidence: Evidence, places: np.ndarray, bodies: np.ndarray) -> np.ndarray:
    """Whether each place is free, and shows foreground that no body reaches."""
    found, weights, cover = np.zeros(len(places), np.int64), evidence.weights, evidence.cover
    for i in range(len(places)):
        for other in range(len(bodies)):
            dx, dy = bodies[other, X] - places[i, X], bodies[other, Y] - places[i, Y]
            if dx * dx + dy * dy < 0.8 * ELBOW_ROOM**2:
                found[i] = -1
    for view in range(len(evidence.cameras)):
        camera, stride = evidence.cameras[view], evidence.strides[view]
        width, height = evidence.sizes[view, 0] * stride, evidence.sizes[view, 1] * stride
        for i in range(len(places)):
            for probe in range(len(_PROBES) if 0 <= found[i] < 2 else 0):
                u, v, _ = project_point(camera, places[i, X], places[i, Y], _PROBES[probe])
                if 0 <= u < width and 0 <= v < height:
                    y, x = int(v / stride), int(u / stride)
                    found[i] += cover[view, REACH, y, x] == 0 and weights[view, CORE, y, x] > 0
    return found >= 2
