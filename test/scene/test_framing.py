"""The resolution and crop of masks, and the area of a scene that gives none."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from r2t2_ros import InputError, InputWarning, Pipeline, View, load_scene, read_frames
from r2t2_ros.data import FOREGROUND
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.region import Region, covered_region
from r2t2_ros.scene import Scene, SceneCamera
from r2t2_ros.scene.framing import framing
from r2t2_ros.segmentation.camera_segmenter import CameraSegmenter

NEAR, FAR = Region.box((-2, 2), (4, 8)), Region.box((-5, 5), (25, 35))


def level_camera(x=0.0, y=0.0, heading=np.pi / 2):
    cos, sin = np.cos(heading), np.sin(heading)
    rotation = np.array([[sin, -cos, 0], [0, 0, -1], [cos, sin, 0]])
    matrix = [[1200, 0, 960], [0, 1200, 540], [0, 0, 1]]
    return Camera(matrix, rotation, -rotation @ (x, y, 2.5), (1920, 1080))


def scene_of(area, **settings):
    overrides = {f"segmentation.{key}": value for key, value in settings.items()}
    return Scene(Path(), (SceneCamera("c", level_camera()),), area, overrides=overrides)


def test_far_people_get_finer_masks_of_a_smaller_window():
    assert framing(scene_of(NEAR), level_camera()) == ((480, 270), np.s_[:, :])
    size, window = framing(scene_of(FAR), level_camera())
    assert size == (960, 540) and np.zeros(size[::-1])[window].size < 480 * 270 / 2


def test_a_given_limit_is_kept_and_a_tiny_one_refused():
    assert framing(scene_of(FAR, max_pixels=250_000), level_camera()) == ((480, 270), np.s_[:, :])
    with pytest.raises(InputError, match="max_pixels"):
        _ = scene_of(FAR, max_pixels=100).settings


def test_masks_and_backgrounds_show_the_whole_picture_in_spite_of_the_window():
    segmenter, empty = CameraSegmenter(scene_of(FAR), 0), np.full((1080, 1920, 3), 120, np.uint8)
    segmenter.restart(empty)
    picture = empty.copy()
    picture[570:640, 950:970] = picture[:100, :100] = 20
    mask = segmenter.step(View(picture), 0.0).mask
    assert mask.shape == segmenter.background().shape[:2] == (540, 960)
    assert (mask[287:318, 477:483] == FOREGROUND).all() and not mask[:100].any()


def test_the_automatic_area_reaches_far_but_not_behind_the_outer_cameras():
    corners = [(0, 0, 1), (8, 0, 3), (8, 8, 5), (0, 8, 7)]
    room = covered_region([level_camera(x, y, turn * np.pi / 4) for x, y, turn in corners])
    assert room.contains([(0.5, 4), (7, 7), (4, 0.5)]).all() and (room.high - room.low).max() < 20
    hall = covered_region([level_camera(0, 0), level_camera(2, 10)])
    assert hall.contains([(1, 20), (1, 40)]).all()


def test_people_outside_an_automatic_area_are_told_of(demo):
    scene = replace(load_scene(demo), given_area=None)
    scene.__dict__["area"] = Region.box((0, 3.5), (0, 4))  # As if the cameras covered half.
    pipeline = Pipeline(scene)
    with pytest.warns(InputWarning, match="walk outside the area.*area: {polygon") as caught:
        for frames in read_frames(scene):
            pipeline.step(frames)
    assert len(caught) == 1
