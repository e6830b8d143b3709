"""Where each person has just been."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from ..data import Track

_DURATION = 5.0  # seconds


class Trails:
    """The last seconds of the paths of the people who are present."""

    def __init__(self) -> None:
        self._paths: dict[int, deque[tuple[float, float, float]]] = defaultdict(deque)

    def step(self, time: float, tracks: Sequence[Track]) -> dict[int, np.ndarray]:
        """For each of the tracks' ids, the floor positions (n, 2) up to now, oldest first."""
        for track in tracks:
            self._paths[track.id].append((time, track.position[0], track.position[1]))
        for number, path in list(self._paths.items()):
            while path and not 0 <= time - path[0][0] <= _DURATION:
                path.popleft()
            if not path:
                del self._paths[number]
        return {track.id: np.array(self._paths[track.id])[:, 1:] for track in tracks}
