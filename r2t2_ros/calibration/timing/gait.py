"""The time between two cameras, from how walkers' heads bob. That looks alike from every side."""

import numpy as np

from ...agreement.sightings import PersonSightings
from .floors import Floor, near_in_time
from .overlay import Overlay

_STEP = 0.6  # seconds
_SAME_HEAD, _SAME_PLACE = 0.2, 1.0  # body lengths in one picture, and metres on the two floors
_FEWEST = 4  # sightings within a step
_TRIED = np.linspace(-_STEP / 2, _STEP / 2, 121)


def in_stride(first: Floor, second: Floor, overlay: Overlay, delay: float, error: float) -> float:
    """The likeliest delay, given one that is off by about `error` seconds."""
    i, j = near_in_time(first.seen.time, second.seen.time + delay, _STEP)
    same = np.abs(overlay.laid(first.places)[i] - second.places[j]) < _SAME_PLACE
    i, j = i[same], j[same]
    steps = (first.seen.time[i] - second.seen.time[j] - delay - _TRIED[:, None]) / _STEP
    alike = np.cos(2 * np.pi * steps) * np.maximum(1 - np.abs(steps), 0)
    products = _bobs(first.seen)[i] * _bobs(second.seen)[j]
    # In standard deviations of what chance gives, since some heads hardly bob.
    agreement = alike @ products / np.sqrt(alike**2 @ products**2 + 1e-9)
    odds = np.maximum(agreement, 0) ** 2 / 2
    return delay + float(_TRIED[np.argmax(odds - (_TRIED / error) ** 2 / 2)])


def _bobs(seen: PersonSightings) -> np.ndarray:
    """How far each head is off the straight line through its step, in units of what is usual."""
    i, j = near_in_time(seen.time, seen.time, 0.75 * _STEP)
    heads, later = seen.marks[:, 0], seen.time[j] - seen.time[i]
    ways = heads[j] - heads[i]
    same = np.hypot(*(ways - later[:, None] * seen.velocity[i, 0]).T) < _SAME_HEAD * seen.lengths[i]
    up = (heads - seen.marks[:, 1]) / seen.lengths[:, None] ** 2
    i, later, rise = i[same], later[same], (ways * up[i]).sum(axis=1)[same]
    terms = np.ones_like(later), later, later**2, rise, later * rise
    count, t, tt, r, tr = (np.bincount(i, term, len(seen)) for term in terms)
    told = count >= _FEWEST
    bobs = told * (t * tr - tt * r) / np.maximum(count * tt - t * t, 1e-9)
    usual = 1.48 * np.median(np.abs(bobs[told])) if told.any() else 1.0
    return np.clip(bobs / (usual + 1e-9), -2, 2)
