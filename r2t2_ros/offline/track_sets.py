"""Refined rows, frame by frame as a tracker gives them."""

from collections.abc import Iterator

import numpy as np

from ..data import TrackSet
from .rows import to_tracks


def to_track_sets(rows: np.ndarray, clock: np.ndarray) -> Iterator[TrackSet]:
    """The tracks of every tick, which may be none."""
    ordered = rows[np.argsort(rows["frame"], kind="stable")]
    ends = np.searchsorted(ordered["frame"], clock["frame"], side="right").tolist()
    for (frame, time), start, end in zip(clock.tolist(), [0, *ends], ends, strict=False):
        yield TrackSet(frame, time, tuple(to_tracks(ordered[start:end])))
