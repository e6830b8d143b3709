"""The default tracker: follows the peaks of the top-view map."""

from itertools import count

import cv2
import numpy as np

from ..data import ForegroundSet, Track, TrackSet, TrackState
from ..occupancy.volume import Volume
from ..scene import Scene


class R2T2Tracker:
    """Gives each strong peak the id of the nearest peak in the frame before."""

    def __init__(self, scene: Scene) -> None:
        self.settings = scene.settings
        self._last: dict[int, tuple[np.ndarray, float]] = {}
        self._ids = count(1)

    def step(self, foregrounds: ForegroundSet, volume: Volume | None) -> list[TrackSet]:
        """The tracks in this frame."""
        assert volume is not None
        frame, time = foregrounds.frame, foregrounds.time
        top, last, tracks = cv2.GaussianBlur(volume.top, (0, 0), 2), self._last, []
        self._last = {}
        while top.max() > 0.5:
            y, x = np.unravel_index(top.argmax(), top.shape)
            strength, position = float(top[y, x]), np.append(volume.grid.centres((x, y)), 1.2)
            cv2.circle(top, (int(x), int(y)), round(0.7 / volume.grid.voxel[0]), (0,), -1)
            near = sorted((np.linalg.norm(p - position), i) for i, (p, _) in last.items())
            number = near[0][1] if near and near[0][0] < 0.8 else next(self._ids)
            born = last.pop(number, (position, time))[1]
            self._last[number] = position, born
            rest = np.zeros(3), np.eye(3) * 0.01, 1.75, strength, TrackState.CONFIRMED, time - born
            tracks.append(Track(frame, time, number, position, *rest))
        return [TrackSet(frame, time, tuple(tracks))]

    def finish(self) -> list[TrackSet]:
        """Nothing is held back."""
        return []
