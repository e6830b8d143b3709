"""Cutting tracks wherever two people may have been confused, and pricing the loose ends."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import minimum_filter1d
from scipy.spatial import KDTree

from ...scene import Scene
from ..linking.tracklets import period_of
from ..rows import by_id

_NEAR = 1.0  # metres within which two people may be confused
_ENCOUNTER = 1.0  # seconds to each side in which a cut is the closest approach
_JUMP, _RUNNING = 0.3, 2.5  # metres, m/s
_SKIP = 0.45  # seconds unseen
_AT_EDGE, _IN_THE_OPEN = 2.0, 13.0  # negative log-likelihoods of appearing or vanishing
_EDGE, _MOMENT = 0.7, 1.0  # metres from an entry, and seconds from an end of the recording


def unbroken(rows: np.ndarray, clock: np.ndarray) -> list[np.ndarray]:
    """The rows of each stretch in which an id neither jumps nor goes unseen."""
    ticks, pieces = np.searchsorted(clock["time"], rows["time"]), []
    for own in by_id(rows):
        elapsed, moved = np.diff(rows["time"][own]), np.diff(rows["position"][own, :2], axis=0)
        broken = (elapsed > _SKIP) & (np.diff(ticks[own]) > 1)
        broken |= np.hypot(*moved.T) > _JUMP + _RUNNING * elapsed
        pieces += np.split(own, np.flatnonzero(broken) + 1)
    return pieces


def cut(rows: np.ndarray, clock: np.ndarray) -> list[np.ndarray]:
    """Unbroken stretches, cut again wherever two people come closest; in order of their starts."""
    ticks = np.searchsorted(clock["time"], rows["time"])
    # Spreading the frames far apart along a third axis lets one tree serve them all.
    places = np.column_stack([rows["position"][:, :2], 2 * _NEAR * ticks])
    apart = KDTree(places).query(places, [2], distance_upper_bound=_NEAR)[0][:, 0]
    reach = max(round(_ENCOUNTER / period_of(clock["time"])), 1)
    pieces = []
    for own in unbroken(rows, clock):
        ends = np.sort([apart[own[:-1]], apart[own[1:]]], axis=0)
        closest = _lowest(ends[0] + np.minimum(ends[1], _NEAR), reach)
        pieces += np.split(own, np.flatnonzero(closest) + 1)
    return sorted(pieces, key=lambda piece: rows["time"][piece[0]])


def _lowest(values: np.ndarray, reach: int) -> np.ndarray:
    """Where finite values are the lowest within `reach` places; of equal ones, the first."""
    tilted = values + 1e-9 * np.arange(len(values))
    return np.isfinite(values) & (tilted == minimum_filter1d(tilted, 2 * reach + 1))


def crossing_costs(scene: Scene, rows: np.ndarray, limits: ArrayLike) -> np.ndarray:
    """What it costs to appear or vanish at some rows. The recording begins or ends at `limits`."""
    places = rows["position"]
    at_limit = (np.abs(rows["time"][:, None] - limits) < _MOMENT).any(axis=1)
    easy = (scene.area.depth(places) < _EDGE) | at_limit
    easy |= any(entry.moving for entry in scene.cameras)  # Its view sweeps over people anywhere.
    for region in scene.regions("entry") + scene.regions("exclude"):
        easy |= region.depth(places) > -_EDGE
    return np.where(easy, _AT_EDGE, _IN_THE_OPEN)
