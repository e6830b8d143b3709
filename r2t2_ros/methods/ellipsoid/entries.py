"""Where people come and go: ellipses at entry points, watched for unexplained foreground."""

from collections.abc import Sequence

import numpy as np

from ...geometry.camera import Camera
from ...jit import kernel
from ...scene import Scene
from ..shared.ellipse import disc, project_ellipsoids
from .colours import BELOW, EMPTY, EXPLAINED, SHADED, code_at

_SPACING = 0.2  # metres between entry points
_MOST_POINTS = 30_000
_EXIT_DISTANCE = 0.5
_POINTS = disc(5, 12)
_CORE = np.array([(0.0, 0.4), (0.0, 0.1), (0.0, -0.3)])  # Two of these must be foreground.
_SMALLEST = 5.0  # pixels from an ellipse's centre to its top
_IN_VIEW = 0.6  # the share of an ellipse that a camera must see to have a say
_AGREEING = 0.8  # Foreground, explained or not, must fill this much of the threshold in all views.
_ONE_DISSENTER_FROM = 4  # cameras, of which one may be blocked by furniture


class Entries:
    """Entry points fill the entry zones; without any, the area and its margin."""

    def __init__(self, scene: Scene) -> None:
        self._area, self._zones = scene.area, scene.regions("entry")
        self._margin = margin = scene.settings.volume.margin
        low, high = self._area.low - margin, self._area.high + margin
        spacing = max(_SPACING, float(np.sqrt(np.prod(high - low) / _MOST_POINTS)))
        points = self._area.lattice(spacing, margin)
        wanted = np.ones(len(points), bool)
        if self._zones:
            wanted &= np.any([zone.depth(points) > -spacing / 2 for zone in self._zones], axis=0)
        for zone in scene.regions("exclude"):
            wanted &= ~zone.contains(points)
        self._points = points[wanted]
        self._ellipses: dict[int, tuple[tuple[Camera, float], np.ndarray]] = {}

    def at_exit(self, place: np.ndarray) -> bool:
        """Whether someone who vanishes here has probably left."""
        if self._zones:
            return any(zone.depth(place) > -_EXIT_DISTANCE for zone in self._zones)
        return bool(self._area.depth(place) < 0)

    def beyond(self, places: np.ndarray) -> np.ndarray:
        """Whether each place (n, 2) is too far out to be followed."""
        return self._area.depth(places) < -self._margin - _EXIT_DISTANCE

    def newcomer(
        self, pictures: Sequence[tuple[int, Camera, np.ndarray]], height: float, threshold: float
    ) -> np.ndarray | None:
        """The entry point that explains most, if unexplained foreground fills enough of it.

        `pictures` holds the number, the camera and the latest coded picture of each view.
        """
        ellipses = [self._project(index, camera, height) for index, camera, _ in pictures]
        coded = [picture for _, _, picture in pictures]
        lit = np.flatnonzero(np.any(list(map(_lit, coded, ellipses)), axis=0))
        if not len(lit):
            return None
        shares = [_shares(c, e[lit]) for c, e in zip(coded, ellipses, strict=True)]
        fresh, filled, misfit, areas = np.moveaxis(np.array(shares), 2, 0)
        views = np.count_nonzero(areas, axis=0)
        dissent = np.count_nonzero((areas > 0) & (filled < _AGREEING * threshold), axis=0)
        fit = (fresh.max(axis=0) >= threshold) & (dissent <= (views >= _ONE_DISSENTER_FROM))
        # Weighed by area, as a small ellipse far away fits inside anyone who is near.
        scores = ((fresh - misfit / 2) * np.sqrt(areas)).sum(axis=0)
        return self._points[lit[fit][scores[fit].argmax()]] if fit.any() else None

    def _project(self, index: int, camera: Camera, height: float) -> np.ndarray:
        if index not in self._ellipses or self._ellipses[index][0] != (camera, height):
            ellipses = project_ellipsoids(camera.packed, self._points, height)
            ellipses[~(np.hypot(*ellipses[:, 4:].T) >= _SMALLEST)] = -1
            self._ellipses[index] = (camera, height), ellipses
        return self._ellipses[index][1]


@kernel
def _lit(coded: np.ndarray, ellipses: np.ndarray) -> np.ndarray:
    """Whether each ellipse has unexplained foreground at two points of its core."""
    lit = np.zeros(len(ellipses), np.bool_)
    for i in range(len(ellipses)):
        hits = 0
        for k in range(len(_CORE)):
            hits += code_at(coded, ellipses[i], _CORE[k, 0], _CORE[k, 1]) >= 0
        lit[i] = hits >= 2
    return lit


@kernel
def _shares(coded: np.ndarray, ellipses: np.ndarray) -> np.ndarray:
    """For each ellipse: its unexplained and filled shares, its misfit and its area; or zeros."""
    shares = np.zeros((len(ellipses), 4))
    for i in range(len(ellipses)):
        e, fresh, explained, shaded, empty = ellipses[i], 0, 0, 0, 0
        for k in range(len(_POINTS)):
            code = code_at(coded, e, _POINTS[k, 0], _POINTS[k, 1])
            fresh += code >= 0
            explained += code == EXPLAINED
            shaded += code == SHADED
            empty += code == EMPTY
        below = 0
        for k in range(len(BELOW)):
            below += code_at(coded, e, BELOW[k, 0], BELOW[k, 1]) >= 0
        seen = fresh + explained + shaded + empty
        if seen >= _IN_VIEW * len(_POINTS):
            shares[i, 0], shares[i, 1] = fresh / seen, (fresh + explained + shaded / 2) / seen
            shares[i, 2] = empty / seen + below / len(BELOW)
            shares[i, 3] = abs(e[2] * e[5] - e[3] * e[4])
    return shares
