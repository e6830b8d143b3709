"""NVIDIA's and SceneScape's files, OpenCV's base64, 3×4 matrices, and how a camera is picked."""

import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
import yaml
from calibration.rigs import SIZE, corner_rig, largest_difference
from scipy.spatial.transform import Rotation

from r2t2_ros import InputError, InputWarning
from r2t2_ros.io.calibration.read import NoPose, read_calibration

RIG = [replace(camera, distortion=[]) for camera in corner_rig()]
CAMERA = RIG[1]


def pose(camera):
    return np.column_stack([camera.rotation, camera.translation])


def projection(camera):
    return camera.matrix @ pose(camera) / -7


def as_json(content):
    return json.dumps(content, default=np.ndarray.tolist)


@pytest.fixture
def read(tmp_path):
    def run(content, name="c1", *more, **keys):
        (tmp_path / "file").write_text(content if isinstance(content, str) else as_json(content))
        return read_calibration([{"file": "file", **keys}, *more], name, tmp_path)

    return run


def assert_is(found, wanted=CAMERA):
    assert largest_difference(wanted, found.resized(SIZE)) < 0.01


def sensors(*keys):
    def sensor(number, c):
        values = dict(intrinsicMatrix=c.matrix, extrinsicMatrix=pose(c), cameraMatrix=projection(c))
        size = [{"name": "frameWidth", "value": "640"}, {"name": "frameHeight", "value": "480"}]
        return {"id": f"Camera_0{number}", "attributes": size} | {key: values[key] for key in keys}

    return {"sensors": [sensor(number, camera) for number, camera in enumerate(RIG, 1)]}


@pytest.mark.parametrize(
    "keys",
    [
        ("intrinsicMatrix", "extrinsicMatrix", "cameraMatrix"),
        ("intrinsicMatrix", "extrinsicMatrix"),
        ("intrinsicMatrix", "cameraMatrix"),
        ("cameraMatrix",),
    ],
)
def test_nvidias_sensors_are_picked_by_their_ids(read, keys):
    for number, camera in enumerate(RIG, 1):
        for name in (f"Camera_0{number}", f"c{number}"):
            assert_is(found := read(sensors(*keys), name), camera)
            assert found.size == SIZE
    with pytest.raises(InputError, match="'c0' picks no single one"):
        read(sensors(*keys), "c0")


def test_a_degenerate_camera_matrix_gives_way_to_the_lens_and_the_pose(read):
    content = sensors("intrinsicMatrix", "extrinsicMatrix")
    content["sensors"][1]["cameraMatrix"] = np.ones((3, 4))
    assert_is(read(content, "c2"))


def test_a_listed_camera_without_a_calibration_does_not_get_its_neighbours(read):
    content = {
        "sensors": [{"id": "a", "homography": np.eye(3)}, sensors("cameraMatrix")["sensors"][0]]
    }
    with pytest.raises(InputError, match=r"no camera matrix.*`homography` inline"):
        read(content, "a")


@pytest.mark.parametrize("item", [projection, lambda c: {"K": c.matrix, "RT": pose(c)}])
def test_a_place_in_a_list_is_asked_for_or_else_guessed_aloud(read, item):
    listed = [item(camera) for camera in RIG]
    for name in ("c1", "1"):
        with pytest.warns(InputWarning, match=r"4 cameras without names.*be number 1"):
            assert_is(read(listed, name))
    with pytest.raises(InputError, match=r"4 cameras without names.*counts from 0"):
        read(listed, "hall")
    assert_is(read(listed, "c3", camera=1))


def test_a_key_and_a_name_that_disagree_pick_neither(read):
    content = {f"cam_{i}": {"name": str(i + 1), "P": projection(c)} for i, c in enumerate(RIG)}
    with pytest.raises(InputError, match="'cam_1' picks no single one"):
        read(content, "cam_1")
    assert_is(read(content, "2"))


def test_a_camera_that_is_asked_for_must_be_the_files(read):
    with pytest.raises(InputError, match=r"1 camera \(front\), and 'back'"):
        read({"name": "front", "P": projection(CAMERA)}, camera="back")


FLAT, ROWS = projection(CAMERA).ravel().tolist(), projection(CAMERA).tolist()
MATRICES = {
    "AI City 2024": {"camera projection matrix": ROWS, "homography matrix": np.eye(3)},
    "MV3DT": yaml.safe_dump({"projectionMatrix_3x4_w2p": FLAT, "modelInfo": {"height": 1.7}}),
    "one key": yaml.safe_dump({"world to pixels": ROWS}),
    "one wrapped key": f"dlt: [{', '.join(map(str, FLAT[:4]))},\n {str(FLAT[4:])[1:]}",
    "a key for each": {"c0": projection(RIG[0]), "c1": ROWS},
    "KITTI": "\n".join(
        f"P{i}: {' '.join(map(str, projection(c).flat))}" for i, c in enumerate(RIG)
    ),
    "lens and pose": {"K": CAMERA.matrix, "world_to_cam": pose(CAMERA)},
    "lens and inverse pose": {"K": CAMERA.matrix, "cam2world": CAMERA.pose[:3]},
    "lens and whole": {"K": CAMERA.matrix, "P": ROWS},
}


@pytest.mark.parametrize("kind", MATRICES)
def test_a_matrix_is_taken_under_any_key(read, kind):
    assert_is(read(MATRICES[kind]))


@pytest.mark.parametrize("key", ["matrix", "P"])
def test_an_inline_calibration_may_be_a_whole_matrix(tmp_path, key):
    found = read_calibration({key: ROWS, "size": [640, 480]}, "c1", tmp_path)
    assert found.size == SIZE and largest_difference(CAMERA, found) < 0.01


def test_twelve_other_numbers_are_no_camera(read):
    with pytest.raises(NoPose):
        read({"K": CAMERA.matrix, "errors": np.random.default_rng(0).random(12)})


def test_deepstream_counts_from_the_middle_without_w2p(read):
    centred = np.array([[1, 0, -320], [0, 1, -240], [0, 0, 1]]) @ projection(CAMERA)
    text = yaml.safe_dump({"projectionMatrix_3x4": centred.ravel().tolist(), "modelInfo": {}})
    assert_is(read(text, "c1", {"size": SIZE}))
    with pytest.raises(InputError, match=r"from the middle.*size"):
        read(text)


TURN = Rotation.from_matrix(CAMERA.rotation.T)
EULER, FLOOR = TURN.as_euler("XYZ", degrees=True), np.array([[1.0, 1], [5, 1], [5, 3], [2, 3]])
PIXELS = CAMERA.project(np.pad(FLOOR, ((0, 0), (0, 1))))
LENS = {"fx": 440, "fy": 440, "cx": 319.5, "cy": 239.5}
SCENESCAPE = [
    {"translation": CAMERA.centre, "rotation": EULER, "scale": [1, 1, 1]},
    {"translation": CAMERA.centre, "rotation": TURN.as_quat(), "intrinsics": CAMERA.matrix},
    {"transform_type": "euler", "transforms": [*CAMERA.centre, *EULER, 1, 1, 1]},
    {"transform_type": "quaternion", "transforms": [*CAMERA.centre, *TURN.as_quat(), 1, 1, 1]},
    {"transform_type": "matrix", "transforms": CAMERA.pose.ravel()},
    {"transform_type": "3d-2d point correspondence", "transforms": np.append(PIXELS, FLOOR)},
    {"camera points": PIXELS, "map points": FLOOR, "intrinsics": list(LENS.values())},
]


@pytest.mark.parametrize("keys", SCENESCAPE)
def test_each_of_scenescapes_poses(read, keys):
    cameras = [{"uid": "c1", "name": "Door", "intrinsics": LENS} | keys, {"uid": "c2", "fov": 70}]
    for name in ("c1", "door"):
        assert_is(read({"name": "Hall", "scale": 100, "cameras": cameras}, name))


@pytest.mark.parametrize("given", [{"fov": 90}, {"hfov": 77.3196, "vfov": 61.9275}])
def test_scenescapes_fields_of_view_and_distortion(read, given):
    keys = {"intrinsics": given, "resolution": SIZE, "distortion": {"k1": -0.1, "k3": 0.01}}
    found = read(SCENESCAPE[0] | keys)
    assert found.matrix.diagonal() == pytest.approx([400, 400, 1], abs=0.01)
    assert found.distortion.tolist() == [-0.1, 0, 0, 0, 0.01]


def test_degrees_are_not_taken_for_a_rodrigues_vector(read):
    with pytest.raises(InputError, match="degrees"):
        read({"K": CAMERA.matrix, "rotation": EULER, "translation": CAMERA.centre})


@pytest.mark.parametrize("suffix", [".xml", ".yml", ".json"])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_opencvs_base64(read, suffix, kind):
    flags = cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY | cv2.FILE_STORAGE_BASE64
    file = cv2.FileStorage(suffix, flags)
    for key, values in (("K", CAMERA.matrix), ("R", CAMERA.rotation), ("T", pose(CAMERA)[:, 3:])):
        file.write(key, values.astype(kind))
    text = file.releaseAndGetString()
    assert "440" not in text
    assert_is(read(text))


def test_a_name_is_found_in_either_spelling_of_its_accent(read):
    assert_is(read({"cafe\u0301": ROWS, "cafe": projection(RIG[0])}, "caf\u00e9"))


def test_a_later_entry_of_a_list_can_give_the_distortion_alone(tmp_path):
    lens = {"model": "fisheye", "distortion": [-0.03, 0.01, 0, 0]}
    first = {"P": projection(CAMERA).tolist()}
    camera = read_calibration([first, lens], "c1", tmp_path)
    assert camera.model == "equidistant" and list(camera.distortion) == lens["distortion"]
    np.testing.assert_allclose(camera.matrix, CAMERA.matrix, atol=1e-3)
