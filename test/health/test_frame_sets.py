"""What a program may get wrong in its frame sets."""

import math

import numpy as np
import pytest

from r2t2_ros import FrameSet, InputError, InputWarning, Pipeline, View

NOTHING = (None,) * 4


def feed(scene, times):
    pipeline = Pipeline(scene)
    for frame, time in enumerate(times):
        pipeline.step(FrameSet(frame, time, NOTHING))


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (40, "milliseconds"),
        (33_333, "microseconds"),
        (200_000_000, "nanoseconds"),
        (0, "stand still"),
        (-0.04, "go back"),
    ],
)
def test_times_that_are_not_rising_seconds_are_told_of_once(scene, step, words):
    with pytest.warns(InputWarning, match=f"in seconds.*{words}|{words}.*in seconds") as heard:
        feed(scene, 1000 + step * np.arange(20))
    assert len(heard) == 1


@pytest.mark.filterwarnings("error")
def test_a_pause_a_repeat_and_a_new_start_are_not(scene):
    feed(scene, [0, 0.1, 0.1, 60, 60.1, 0, 0.1])


@pytest.mark.parametrize("time", [math.nan, math.inf, None, "3"])
def test_a_time_that_is_no_number_is_refused(scene, time):
    with pytest.raises(InputError, match="frame 0 has the time"):
        feed(scene, [time])


def test_a_view_has_a_time_in_seconds_too(scene, clip):
    picture = clip[0].views[0].image
    with pytest.raises(InputError, match="camera 'c0' has the time nan"):
        Pipeline(scene).step(FrameSet(0, 1.0, (View(picture, time=math.nan), *NOTHING[1:])))
    with pytest.warns(InputWarning, match="camera 'c0' has the time 1000 "):
        Pipeline(scene).step(FrameSet(0, 1.0, (View(picture, time=1000), *NOTHING[1:])))


def test_a_fixed_camera_takes_no_pose(scene, clip):
    view = View(clip[0].views[0].image, pose=np.eye(4))
    with pytest.raises(InputError, match=r"camera 'c0' got a `pose`.*moving: true"):
        Pipeline(scene).step(FrameSet(0, 0.0, (view, *NOTHING[1:])))
