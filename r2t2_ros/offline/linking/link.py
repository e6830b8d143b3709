"""Linking a table of tracks: what `r2t2 link` does."""

from itertools import count
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...geometry.kalman import Motion
from ...io.track_file import read_tracks
from ...settings.tracking import LinkingSettings
from ..rows import OCCLUDED, TICK, by_id, filled, to_rows
from .costs import AppearanceCost, Costs
from .gaps import bridge
from .graph import build_graph
from .strategies import STRATEGIES
from .tracklets import Tracklet, from_rows, joined, period_of, track_forward

_TURN = 0.5  # seconds for which an acceleration lasts
_REGULAR = 0.8  # share of the steps between frames that must be alike, for others to be gaps


def read_rows(path: Path) -> np.ndarray:
    """The rows of a track file, in order of frame and with one time for each frame."""
    rows = to_rows(read_tracks(path, needs=("time",)))
    _, first, frame = np.unique(rows["frame"], return_index=True, return_inverse=True)
    late = np.flatnonzero(np.diff(rows["time"][first]) <= 0)
    if len(late):
        raise InputError(
            f"{path}: frame {rows['frame'][first[late[0] + 1]]} is no later than the frame before "
            "it. Make `time` grow with `frame`."
        )
    rows["time"] = rows["time"][first][frame]
    return rows


def motion_for(rows: np.ndarray, s: LinkingSettings) -> Motion:
    """The motion model of the settings, with the speed that the rows show."""
    speeds = [
        np.linalg.norm(np.diff(rows["position"][own, :2], axis=0), axis=1)
        / np.maximum(np.diff(rows["time"][own]), 1e-6)
        for own in by_id(rows)
    ]
    every = np.concatenate([np.zeros(1), *speeds])
    return Motion(s.noise, s.acceleration**2 * _TURN, max(float(np.median(every)), 1.0))


def link_rows(
    rows: np.ndarray, s: LinkingSettings, appearance: AppearanceCost | None = None
) -> np.ndarray:
    """The same measurements with one id for each object, and rows where it was merged or unseen."""
    if not len(rows):
        return rows
    motion, times, clock = motion_for(rows, s), rows["time"], _clock(rows)
    points = np.ascontiguousarray(rows["position"][:, : 2 + np.isfinite(rows["position"]).all()])
    if s.keep_ids:
        tracks = from_rows(times, points, by_id(rows))
    else:
        tracks = track_forward(times, points, motion, s.gate)
    # Resolve the merges and splits, then bridge the gaps.
    graph = build_graph(tracks, motion, s.gate, s.max_gap)
    paths = [
        graph.along(p) for p in STRATEGIES[s.strategy](Costs(graph, motion, s.gate, appearance))
    ]
    objects = [
        joined([paths[n] for n in chain]) for chain in bridge(paths, motion, s.max_gap, appearance)
    ]
    objects.sort(key=lambda track: track.times[0])
    shared = np.bincount(joined(objects).rows, minlength=len(rows)) > 1

    linked, taken, fresh = [], set(), count(rows["id"].max() + 1)
    for track in objects:
        own = _completed(rows, track, shared, clock, motion, s)
        name = next((n for n in own["id"][own["state"] != OCCLUDED] if n not in taken), None)
        own["id"] = name = next(fresh) if name is None else name
        own["age"] = own["time"] - own["time"][0]
        taken.add(name)
        linked.append(own)
    return np.concatenate(linked)


def _completed(
    rows: np.ndarray,
    track: Tracklet,
    shared: np.ndarray,
    clock: np.ndarray,
    motion: Motion,
    s: LinkingSettings,
) -> np.ndarray:
    """An object's own rows as they were, and estimates between them."""
    parts = []
    longest = max(s.max_gap, period_of(track.times))
    for stay in np.split(track.rows, np.flatnonzero(np.diff(track.times) > longest) + 1):
        whole = filled(rows[stay], np.where(shared[stay], s.gate, s.noise), clock, motion)
        places = np.searchsorted(whole["time"], rows["time"][stay])
        whole["state"][places] = OCCLUDED
        whole[places[~shared[stay]]] = rows[stay[~shared[stay]]]
        parts.append(whole)
    return np.concatenate(parts)


def _clock(rows: np.ndarray) -> np.ndarray:
    """The frames of a file, with those in which it has no one if its frames come regularly."""
    frames, first = np.unique(rows["frame"], return_index=True)
    times, every = rows["time"][first], frames
    if len(frames) > 1:
        step = int(np.median(np.diff(frames)))
        if np.mean(np.diff(frames) == step) >= _REGULAR and np.ptp(frames) < 1000 * len(frames):
            every = np.union1d(frames, np.arange(frames[0], frames[-1], step))
    return np.rec.fromarrays([every, np.interp(every, frames, times)], dtype=TICK).view(np.ndarray)
