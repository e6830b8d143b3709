"""Reading ahead, so that the first frames are tracked against a background without people."""

import math
from collections.abc import Iterable

from ...data import FrameSet
from ...pipeline import Pipeline
from ...scene import Scene

_SECONDS, _STEP = 20.0, 0.19  # that are read, and between the frame sets that are used


def pipeline_with_backgrounds(scene: Scene, recording: Iterable[FrameSet]) -> Pipeline:
    """A new pipeline. Cameras without a `background` start from the one that the opening gave."""
    pipeline = Pipeline(
        scene.with_settings({"detector.model": ""})
        if all(entry.gives_masks for entry in scene.cameras)
        else scene
    )
    lacking = [
        segmenter
        for entry, segmenter in zip(scene.cameras, pipeline.segmentation.cameras, strict=True)
        if entry.gives_masks and entry.background is None and entry.mask_source is None
    ]
    first, latest = math.inf, -math.inf
    for frames in recording if lacking else ():
        first = min(first, frames.time)
        if frames.time > first + _SECONDS:
            break
        if frames.time >= latest + _STEP:
            latest = frames.time
            pipeline.step(frames)
    fresh = Pipeline(scene)
    for old, new in zip(pipeline.segmentation.cameras, fresh.segmentation.cameras, strict=True):
        if old in lacking:
            new.restart(old.background())
    return fresh
