"""The pass over the recording: tracks in both directions, and appearance descriptors."""

import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...data import ForegroundSet, FrameSet, Track
from ...pipeline import Pipeline
from ...scene import Scene
from ..rows import ROW, TICK, to_rows
from .backward import BackwardPass
from .descriptors import Descriptors, DescriptorStore

_IDS_A_BLOCK = 1 << 24


class Watched(NamedTuple):
    """All that is kept of a recording."""

    #: With those that are tentative or outside the area. Ids of the backward pass are negative.
    rows: np.ndarray
    clock: np.ndarray
    descriptors: Descriptors


def in_order(recording: Iterable[FrameSet], clock: bytearray) -> Iterator[FrameSet]:
    """The frame sets that are later than all before them. Each adds its TICK to `clock`."""
    latest = -np.inf
    for frames in recording:
        if frames.time > latest:
            latest = frames.time
            clock += np.array((frames.frame, frames.time), TICK).tobytes()
            yield frames


def watch(scene: Scene, pipeline: Pipeline, recording: Iterable[FrameSet]) -> Watched:
    """Read a recording once. The scene's method must answer without delay."""
    rows, clock = bytearray(), bytearray()
    with tempfile.TemporaryDirectory(prefix="r2t2-") as folder:
        store = DescriptorStore(scene, Path(folder, "descriptors"))
        backward = BackwardPass(scene, pipeline, Path(folder))

        def note(foregrounds: ForegroundSet, people: Sequence[Track], block: int = 0) -> None:
            found = to_rows(people)
            found["frame"], found["time"] = foregrounds.frame, foregrounds.time
            if block:
                found["id"] = -found["id"] - block * _IDS_A_BLOCK
            if scene.settings.tracking.colour:
                store.add(foregrounds, found, len(rows) // ROW.itemsize + np.arange(len(found)))
            rows.extend(found.tobytes())

        blocks = 1
        for frames in in_order(recording, clock):
            pipeline.step(frames)
            assert pipeline.foregrounds is not None
            note(pipeline.foregrounds, pipeline.tracking.people)
            if backward.keep(pipeline.foregrounds):
                for foregrounds, people in backward.rewind(last=False):
                    note(foregrounds, people, blocks)
                blocks += 1
        for foregrounds, people in backward.rewind(last=True):
            note(foregrounds, people, blocks)
        return Watched(np.frombuffer(rows, ROW), np.frombuffer(clock, TICK), store.descriptors())
