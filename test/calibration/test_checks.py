"""The cheap checks name a planted fault, and are silent on a sound rig."""

from dataclasses import replace

import numpy as np
import pytest
from calibration.rigs import FAULTS, aimed, corner_rig, scene_of

from r2t2_ros import InputError, InputWarning, load_scene
from r2t2_ros.io.calibration.read import read_calibration
from r2t2_ros.scene.checks import check_rig, inspect_rig
from r2t2_ros.scene.conventions import turned
from r2t2_ros.simulation import SCENES, Simulation

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_in_every_camera_is_refused(tmp_path, cause):
    with pytest.raises(InputError, match=f"'c0', 'c1', 'c2', 'c3': [^(]*{cause}"):
        check_rig(scene_of(tmp_path, map(FAULTS[cause], corner_rig())))


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_in_one_camera_is_a_warning(tmp_path, cause):
    rig = corner_rig()
    rig[1] = FAULTS[cause](rig[1])
    with pytest.warns(InputWarning, match=f"camera 'c1': [^(]*{cause}") as caught:
        check_rig(scene_of(tmp_path, rig))
    assert len(caught) == 1


@pytest.mark.parametrize("area", [None, {"x": [0, 7], "y": [0, 4]}])
def test_the_fix_is_the_world_that_the_files_are_in(tmp_path, area):
    rig = [camera.in_world(np.diag([1.0, -1, -1]), 100) for camera in corner_rig()]
    with pytest.raises(InputError, match="units: cm, up: -z"):
        check_rig(scene_of(tmp_path, rig, world={"units": "mm"}, area=area))


def test_a_world_tied_to_a_camera_points_to_calibrate(tmp_path):
    first = corner_rig()[0]
    rig = [
        replace(c, translation=c.rotation @ (first.centre - c.centre)).in_world(first.rotation)
        for c in corner_rig()
    ]
    with pytest.raises(InputError, match=r"no floor frame.*r2t2 calibrate"):
        check_rig(scene_of(tmp_path, rig))


def test_one_file_for_two_cameras(tmp_path):
    with pytest.warns(InputWarning, match=r"'c4': one calibration is used twice.*'c0'"):
        check_rig(scene_of(tmp_path, [*corner_rig(), corner_rig()[0]]))


def test_unusual_but_sound_cameras_pass(tmp_path):
    upside_down = turned(corner_rig()[0], np.diag([-1.0, -1, 1]))
    overhead, mast = aimed((3, 2, 3), (3, 2.1, 0)), aimed((60, 2, 30), (3, 2, 0), 3000)
    sizeless = replace(corner_rig()[1], size=(0, 0))
    assert inspect_rig(scene_of(tmp_path, [upside_down, overhead, mast, sizeless, None])) == []
    assert inspect_rig(scene_of(tmp_path, [None, None], area=None)) == []


@pytest.mark.parametrize("name", SCENES)
def test_simulated_rigs_pass(tmp_path, name):
    scenario = SCENES[name]
    still = Simulation(replace(scenario, people=1, statures=(), script=lambda stage: None))
    rig = [read_calibration(camera.calibration(), "", tmp_path) for camera in still.cameras]
    area = {"x": [0, scenario.area[0]], "y": [0, scenario.area[1]]}
    assert inspect_rig(scene_of(tmp_path, rig, area=area)) == []
    assert inspect_rig(scene_of(tmp_path, rig[:1], area=None)) == []


@pytest.mark.parametrize(
    "name", ["terrace", "terrace_2cam", "pets_s2l1", "utrecht_masks", "utrecht_seated"]
)
def test_real_rigs_pass(data, name):
    assert inspect_rig(load_scene(data / name)) == []
