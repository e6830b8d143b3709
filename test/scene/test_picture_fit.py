"""Worlds, areas and pictures that do not fit a calibration."""

import warnings
from dataclasses import replace

import cv2
import numpy as np
import pytest
from calibration.rigs import aimed, corner_rig, largest_difference, scene_of

from r2t2_ros import InputError, InputWarning, load_scene
from r2t2_ros.scene.checks import check_rig, inspect_rig, lens_findings
from r2t2_ros.scene.conventions import NEGATE_Y, turned
from r2t2_ros.scene.picture_fit import fitted, implausible_lens

pytestmark = pytest.mark.filterwarnings("error")
CAMERA = corner_rig()[0]
LEFT_AREA = {"x": [0, 7], "y": [-4, 0]}
#: As solvePnP leaves them in a world whose y is negated: the right pixels, at negative depths.
LEFT = [
    replace(c, rotation=-c.rotation @ NEGATE_Y, translation=-c.translation) for c in corner_rig()
]


@pytest.mark.parametrize("area", [LEFT_AREA, None])
@pytest.mark.parametrize("scale", [1, 100])
def test_a_left_handed_world_is_named_and_its_remedy_is_right(tmp_path, area, scale):
    rig = [camera.in_world(np.eye(3), scale) for camera in LEFT]
    (finding,) = inspect_rig(scene_of(tmp_path, rig, area=area))
    world = {"units": "m" if scale == 1 else "cm", "up": "+z", "handedness": "left"}
    assert str(world).replace("'", "") in finding.fix and finding.undo is None
    mended = scene_of(tmp_path, rig, world=world)
    assert inspect_rig(mended) == []
    for entry, given, true in zip(mended.cameras, rig, corner_rig(), strict=True):
        assert largest_difference(true, entry.calibration) < 0.01
        assert largest_difference(true, finding.alternatives[0].undo(given)) < 0.01


def test_a_left_handed_rig_of_nearly_level_cameras_needs_no_area_to_be_named(tmp_path):
    rig = [aimed(c.centre, (3.5, 2, 1.6)).in_world(NEGATE_Y) for c in corner_rig()]
    assert "left-handed" in str(*inspect_rig(scene_of(tmp_path, rig, area=None)))


def test_opengls_axes_look_the_same_and_are_named_too(tmp_path):
    rig = [turned(camera, np.diag([1.0, -1, -1])) for camera in corner_rig()]
    (finding,) = inspect_rig(scene_of(tmp_path, rig))
    assert "left-handed world, or else OpenGL" in finding.cause
    assert largest_difference(CAMERA, finding.alternatives[1].undo(rig[0])) < 0.01


def test_a_left_handed_floor_with_positive_depths_is_upside_down(tmp_path):
    rig = [camera.in_world(np.diag([1.0, -1, -1])) for camera in corner_rig()]
    with pytest.raises(InputError, match=r"left-handed.*up: -z.*negate y in `area`"):
        check_rig(scene_of(tmp_path, rig, area=LEFT_AREA))


def test_a_rotation_that_mirrors_is_read_in_a_left_handed_world_only(tmp_path):
    keys = {key: getattr(CAMERA, key) for key in ("size", "matrix", "distortion", "translation")}
    keys["rotation"] = CAMERA.rotation @ NEGATE_Y
    with pytest.raises(InputError, match="handedness: left"):
        scene_of(tmp_path, [keys])
    (entry,) = scene_of(tmp_path, [keys], world={"handedness": "left"}).cameras
    assert largest_difference(CAMERA, entry.calibration) < 0.01


def test_an_area_in_millimetres_is_refused_before_anything_is_made(tmp_path):
    with pytest.raises(InputError, match=r"`area` is 7000×4000 m.*in metres"):
        scene_of(tmp_path, corner_rig(), area={"x": [0, 7000], "y": [0, 4000]})


def test_an_area_in_centimetres_is_a_warning(tmp_path):
    with pytest.warns(InputWarning, match="`area` seems to be in other units"):
        check_rig(scene_of(tmp_path, corner_rig(), area={"x": [0, 700], "y": [0, 400]}))


def test_pictures_of_another_shape_are_told_with_both_sizes():
    assert fitted(CAMERA, (321, 240), "c").size == (321, 240)
    with pytest.warns(InputWarning, match="'c'.*640×480 but its pictures are 640×360"):
        fitted(CAMERA, (640, 360), "c")


@pytest.mark.parametrize("size", [(320, 240), (426, 320), (1280, 960)])
def test_a_calibration_without_a_size_is_refused_for_other_pictures(tmp_path, size):
    cv2.imwrite(str(tmp_path / "1.png"), np.zeros(size[::-1], np.uint8))
    sizeless = replace(CAMERA, size=(0, 0))
    with pytest.raises(InputError, match=rf"'c0'.*no size.*about 639×479, not {size[0]}×"):
        scene_of(tmp_path, [sizeless], lambda index: {"source": "."})
    assert fitted(sizeless, (640, 512), "c").size == (640, 512)


@pytest.mark.parametrize(
    ("factors", "words"),
    [((2, 2), "binning twice"), ((0.5, 0.5), "binning twice"), ((0.01, 1), "in millimetres")],
)
def test_an_implausible_lens_is_a_warning_and_a_finding(tmp_path, factors, words):
    matrix = CAMERA.matrix.copy()
    matrix[:2] *= factors[0], factors[0], factors[1]
    with pytest.warns(InputWarning, match=f"'c0'.*{words}"):
        scene = scene_of(tmp_path, [replace(CAMERA, matrix=matrix)])
    assert words in str(*lens_findings(scene))


def test_every_real_lens_is_plausible(data):
    warnings.filterwarnings("ignore", ".*taken as stretched")  # One camera of PETS is.
    for path in data.glob("*/scene*.yaml"):
        lenses = [entry.calibration or entry.lens for entry in load_scene(path).cameras]
        assert not any(map(implausible_lens, lenses)), path
