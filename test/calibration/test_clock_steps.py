"""A recording whose clock is set back is watched to its end."""

import numpy as np

from r2t2_ros import FrameSet, View, load_scene, read_frames
from r2t2_ros.calibration.people.footage import watch


def test_the_footage_after_a_step_back_counts(demo):
    scene = load_scene(demo)
    views = tuple(
        View(view.image[::4, ::4].copy()) for view in next(iter(read_frames(scene))).views
    )
    times = [100 + n / 5 - 60 * (n >= 4) for n in range(10)]
    footage = watch(scene, [FrameSet(n, t, views) for n, t in enumerate(times)], 0, 200)
    assert len(footage.times) == 10 and (np.diff(footage.times) > 0).all()
