"""Tracks as one compact table, so that hours of them fit in memory."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..data import Track, TrackState
from ..geometry.kalman import Motion, smooth_path

STATES = list(TrackState)
TENTATIVE, CONFIRMED, OCCLUDED = (STATES.index(state) for state in TrackState)
#: The fields of a Track, in order.
ROW = np.dtype(
    [
        ("frame", "i8"),
        ("time", "f8"),
        ("id", "i8"),
        ("position", "f8", 3),
        ("velocity", "f4", 3),
        ("covariance", "f4", (3, 3)),
        ("height", "f4"),
        ("confidence", "f4"),
        ("state", "u1"),
        ("age", "f4"),
    ]
)
#: A moment of a recording.
TICK = np.dtype([("frame", "i8"), ("time", "f8")])


def to_rows(tracks: Iterable[Track]) -> np.ndarray:
    """One row for each track."""
    fields = ({**vars(track), "state": STATES.index(track.state)} for track in tracks)
    return np.array([tuple(values.values()) for values in fields], ROW)


def to_tracks(rows: np.ndarray) -> Iterator[Track]:
    """The rows as tracks, in order of frame and id."""
    for index in np.lexsort((rows["id"], rows["time"], rows["frame"])):
        *values, state, age = rows[index].item()
        yield Track(*values, STATES[state], age)  # type: ignore[call-arg]


def by_id(rows: np.ndarray) -> list[np.ndarray]:
    """The indices of each id's rows, in order of time."""
    order = np.lexsort((rows["time"], rows["id"]))
    return np.split(order, np.flatnonzero(np.diff(rows["id"][order])) + 1) if len(rows) else []


def filled(rows: np.ndarray, errors: np.ndarray, clock: np.ndarray, motion: Motion) -> np.ndarray:
    """One object's rows, smoothed, with an occluded row at every tick that they skip.

    `errors` are the rows' standard deviations, and `clock` has every TICK in order.
    """
    first, last = np.searchsorted(clock["time"], rows["time"][[0, -1]])
    ticks = clock[first : last + 1]
    source = np.searchsorted(rows["time"], ticks["time"], side="right") - 1
    whole = rows[source]
    skipped = whole["time"] != ticks["time"]
    whole["frame"], whole["time"] = ticks["frame"], ticks["time"]
    whole["state"][skipped], whole["confidence"][skipped] = OCCLUDED, 0.0
    axes = 3 if np.isfinite(rows["position"]).all() else 2
    variances = np.where(skipped, np.inf, errors[source] ** 2)
    whole["position"][:, :axes], whole["velocity"][:, :axes], spread = smooth_path(
        whole["time"], whole["position"][:, :axes], variances, motion
    )
    whole["covariance"] = spread[:, None, None] * np.eye(3)
    return whole
