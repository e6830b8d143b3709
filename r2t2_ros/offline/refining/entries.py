"""Where and when people may come and go."""

import numpy as np

from ...scene import Scene

_AT_EDGE, _IN_THE_OPEN = 2.0, 13.0  # negative log-likelihoods
_EDGE = 0.7  # metres
_MOMENT = 1.0  # seconds


def crossing_costs(scene: Scene, rows: np.ndarray, limit: float) -> np.ndarray:
    """What it costs to appear or vanish at some rows. `limit` is that end of the recording."""
    places = rows["position"]
    easy = (scene.area.depth(places) < _EDGE) | (np.abs(rows["time"] - limit) < _MOMENT)
    for region in scene.regions("entry") + scene.regions("exclude"):
        easy |= region.depth(places) > -_EDGE
    return np.where(easy, _AT_EDGE, _IN_THE_OPEN)
