"""What everyone looked like, a few times a second. The histograms wait in a temporary file."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...data import ForegroundSet
from ...geometry.body import STATURE, TORSO_CENTRE
from ...scene import Scene
from ...tracking.appearance import observe
from ...tracking.evidence import Views

_PERIOD = 0.19  # seconds between looks
_LONGEST_CREDIT = 0.5  # seconds that one look can count for
_BLOCK = 1024  # looks that are in memory at once
_FEATURES = 32


class Looks(NamedTuple):
    """Looks as short vectors, which do not depend on the camera that saw them."""

    rows: np.ndarray  #: The row of the table of tracks to which each belongs.
    features: np.ndarray
    weights: np.ndarray  #: Seconds of a clear view that each is worth.

    def of(self, kept: np.ndarray) -> "Looks":
        """Those of some rows, whose indices are given in order, renumbered to match."""
        mine = np.isin(self.rows, kept)
        return Looks(
            np.searchsorted(kept, self.rows[mine]), self.features[mine], self.weights[mine]
        )


class Album:
    """Takes looks while a recording is read, and condenses them afterwards."""

    def __init__(self, scene: Scene, file: Path) -> None:
        self._views, self._file = Views(len(scene.cameras), scene.area), file
        self._time = -np.inf
        self._record: np.dtype | None = None

    def add(self, foregrounds: ForegroundSet, people: np.ndarray, rows: np.ndarray) -> None:
        """Look at some people, given as their rows and those rows' indices, if it is time to."""
        elapsed = abs(foregrounds.time - self._time)
        if elapsed < _PERIOD or not len(people):
            return
        self._time = foregrounds.time
        top = np.nan_to_num(people["height"], nan=STATURE)
        base = np.nan_to_num((people["position"][:, 2] - TORSO_CENTRE * top) / (1 - TORSO_CENTRE))
        bodies = np.column_stack([people["position"][:, :2], np.clip(base, 0, top / 2), top])
        looks = observe(self._views.weigh(foregrounds), foregrounds, bodies)
        self._record = np.dtype([("row", "i8"), ("time", "f4"), ("look", "f2", looks.shape[1:])])
        records = np.zeros(len(rows), self._record)
        records["row"], records["look"] = rows, looks
        records["time"] = min(elapsed, _LONGEST_CREDIT)
        with self._file.open("ab") as file:
            file.write(records.tobytes())

    def looks(self) -> Looks:
        """The principal components of the looks, once each camera's mean look is taken off."""
        if self._record is None:
            return Looks(np.zeros(0, int), np.zeros((0, _FEATURES)), np.zeros(0))
        total = sum((w * roots).sum(axis=0) for _, roots, w in self._blocks())
        mean = np.asarray(total) / (sum(w.sum(axis=0) for _, _, w in self._blocks()) + 1e-9)
        scatter = sum((f.T * weights) @ f for _, f, weights in self._pooled(mean))
        axes = np.linalg.eigh(scatter)[1][:, -_FEATURES:].astype(np.float32)
        parts = [(rows, f @ axes, weights) for rows, f, weights in self._pooled(mean)]
        return Looks(*map(np.concatenate, zip(*parts, strict=True)))

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Records, the roots of their histograms [look, view, part, bin], and a weight of each."""
        assert self._record is not None
        for offset in range(0, self._file.stat().st_size, _BLOCK * self._record.itemsize):
            records = np.fromfile(self._file, self._record, _BLOCK, offset=offset)
            histograms = records["look"].astype(np.float32)
            sums = histograms.sum(axis=-1, keepdims=True)
            yield records, np.sqrt(histograms / (sums + 1e-9)), np.minimum(sums / 3, 1) ** 2

    def _pooled(self, mean: np.ndarray) -> Iterator[Looks]:
        for records, roots, weights in self._blocks():
            seen = weights.sum(axis=1)
            pooled = (weights * (roots - mean)).sum(axis=1) / (seen + 0.05)
            clarity = (seen / (seen + 0.5)).mean(axis=(1, 2))
            rows = records["row"].copy()
            yield Looks(rows, pooled.reshape(len(rows), -1), clarity * records["time"])
