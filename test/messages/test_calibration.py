from types import SimpleNamespace

import numpy as np
import pytest
from messages.calibration_cases import CAMERA, CASES, POINTS, info_and_tf

from r2t2_ros import InputError, InputWarning
from r2t2_ros.io.bags.writer import make
from r2t2_ros.messages.transforms import Transforms
from r2t2_ros.scene import SceneCamera
from r2t2_ros.sync.camera_input import CameraInput


def calibrated(case, world="map", **keys):
    info, tf = info_and_tf(make, case, "cam")
    camera = CameraInput(
        SceneCamera("c", **{**case.keys, **keys}), world, transforms := Transforms()
    )
    camera.note_info(info)
    transforms.add(tf)
    return camera.calibration()


@pytest.mark.filterwarnings("ignore:.*body frame")
@pytest.mark.parametrize("name", CASES)
def test_camera_info_and_tf_give_the_true_projection(name):
    camera = calibrated(CASES[name])
    assert camera.size == CASES[name].size
    assert np.abs(camera.project(POINTS) - CASES[name].pixels).max() < 1e-6


def test_a_guessed_body_frame_is_told_and_can_be_overruled():
    with pytest.warns(InputWarning, match="looks like a body frame"):
        calibrated(CASES["body"])
    assert calibrated(CASES["body"], optical=True).rotation[2, 2] > 0.5


def test_a_lens_from_the_scene_needs_only_tf():
    lens = SimpleNamespace(keys={}, fields={"k": np.zeros(9), "p": np.zeros(12)}, body=False)
    own = type(CAMERA)(
        CAMERA.matrix, np.eye(3), np.zeros(3), CAMERA.size, "radtan", CAMERA.distortion
    )
    assert np.allclose(calibrated(lens, lens=own).project(POINTS), CAMERA.project(POINTS))


@pytest.mark.parametrize(
    ("fields", "world", "cause"),
    [
        ({"k": np.zeros(9), "p": np.zeros(12)}, "map", "zero K"),
        ({"distortion_model": "double_sphere"}, "map", "double_sphere"),
        ({}, "odom", "does not link its frame 'cam' to 'odom'; the chain ends at 'map'"),
    ],
)
def test_what_is_missing_is_named(fields, world, cause):
    with pytest.raises(InputError, match=cause):
        calibrated(CASES["plain"]._replace(fields=fields), world)
