"""Looks for the tracks of a file, which some other run made."""

import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ...data import FrameSet
from ...errors import InputWarning
from ...geometry.body import STATURE
from ...scene import Scene
from ...segmentation.stage import Segmentation
from ..linking.costs import Unlikeness
from ..rows import to_tracks
from .descriptors import Album
from .likeness import learn_likeness, one_person, saturated

_MOST = 10.0  # Looks may be wrong, so they never count for more than this.


def unlikeness(scene: Scene, recording: Iterable[FrameSet], rows: np.ndarray) -> Unlikeness:
    """The cost, by looks, of two sets of rows being one person. Rows are in order of frame."""
    segmentation = Segmentation(scene)
    with tempfile.TemporaryDirectory(prefix="r2t2-") as folder:
        album, numbers = Album(scene, Path(folder, "looks")), rows["frame"].copy()
        for frames in recording:
            here = np.arange(*np.searchsorted(numbers, [frames.frame, frames.frame + 1]))
            present = rows[here]
            present["height"] = np.nan_to_num(present["height"], nan=STATURE)
            people = list(to_tracks(present))
            album.add(segmentation.step(frames, people), present, here)
        looks = album.looks()
    if len(rows) and not looks.weights.any():
        message = f"{scene.path} shows no one where the tracks are. Check that they are its own."
        warnings.warn(message, InputWarning, stacklevel=2)
    likeness = learn_likeness(looks, rows["id"][looks.rows])

    def cost(first: np.ndarray, second: np.ndarray) -> float:
        a, b = (
            saturated(likeness.evidence[np.isin(looks.rows, own)].sum(axis=0))
            for own in (first, second)
        )
        apart, spread = one_person(a, likeness.spread), likeness.spread
        return float(
            np.clip(apart + one_person(b, spread) - one_person(a + b, spread), -_MOST, _MOST)
        )

    return cost
