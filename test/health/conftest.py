"""A short clip of the demo at half its size, in which four people walk."""

from dataclasses import replace
from itertools import islice

import cv2
import pytest

from r2t2_ros import load_scene, read_frames


@pytest.fixture(scope="session")
def scene(demo):
    return load_scene(demo, settings={"run.threads": 1})


@pytest.fixture(scope="session")
def clip(scene):
    """Five frame sets a second, from 5 s to 15 s."""

    def small(view):
        return replace(view, image=cv2.resize(view.image, None, fx=0.5, fy=0.5))

    chosen = islice(read_frames(scene), 50, None, 2)
    return [replace(frames, views=tuple(map(small, frames.views))) for frames in chosen]
