"""Files written as each tool writes them give back the camera that was put in."""

import contextlib
import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
import yaml
from calibration.rigs import cameras, corner_rig, largest_difference, pixel_grid
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from r2t2_ros.errors import InputError
from r2t2_ros.io.calibration.formats import MAX_BYTES, read_entries
from r2t2_ros.io.calibration.read import NoPose, read_calibration
from r2t2_ros.io.calibration.ros_files import camera_info_yaml, transforms_launch
from r2t2_ros.io.scene_file.write import write_scene_file

CAMERA, OTHER = corner_rig()[:2]


def rvec(camera):
    return cv2.Rodrigues(camera.rotation)[0].ravel()


def storage(suffix, **values):
    file = cv2.FileStorage(suffix, cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    for key, value in values.items():
        file.write(key, value)
    return file.releaseAndGetString()


def opencv(suffix, keys):
    def write(c):
        values = (c.matrix, c.distortion[None], rvec(c)[None], c.translation[None])
        return storage(suffix, **dict(zip(keys.split(), values, strict=True)))

    return write


def toml(heading, rotation):
    def table(key, name, c):
        values = {"size": c.size, "matrix": c.matrix, "distortions": c.distortion}
        values |= {"rotation": rotation(c), "translation": c.translation}
        lines = [f"{k} = {np.array(v).tolist()}" for k, v in values.items()]
        return "\n".join([heading.format(key=key, name=name), *lines, ""])

    return lambda c: table(0, "back", OTHER) + table(1, "c1", c) + "[metadata]\nerror = 0.0\n"


def panoptic(camera):
    def entry(name, c):
        values = {"K": c.matrix, "distCoef": c.distortion, "R": c.rotation, "t": c.translation}
        return {"name": name, "resolution": c.size, **{k: v.tolist() for k, v in values.items()}}

    return json.dumps({"cameras": [entry("c1", camera), entry("c2", OTHER)]})


def voxelpose(camera):
    def entry(c):
        (fx, _, cx), (_, fy, cy), _ = c.matrix
        k1, k2, p1, p2, k3 = c.distortion
        pose = {"R": c.rotation.tolist(), "T": c.centre[:, None].tolist()}
        return dict(fx=fx, fy=fy, cx=cx, cy=cy, k=[[k1], [k2], [k3]], p=[[p1], [p2]], **pose)

    return json.dumps({"0": entry(OTHER), "1": entry(camera)})


def easymocap(c):
    values = dict(K_1=c.matrix, dist_1=c.distortion[None], R_1=rvec(c), T_1=c.translation)
    return storage(".yml", names=["1", "11"], K_11=OTHER.matrix, **values)


WRITERS = {
    "opencv xml": opencv(".xml", "CameraMatrix DistortionCoeffs RotationVector TranslationVector"),
    "opencv yaml": opencv(".yml", "camera_matrix distortion_coefficients rvec tvec"),
    "opencv json": opencv(".json", "K D R T"),
    "anipose": toml('[cam_{key}]\nname = "{name}"', rvec),
    "caliscope": toml("[cameras.{key}]\ncam_id = {key}", lambda c: c.rotation),
    "panoptic": panoptic,
    "voxelpose": voxelpose,
    "easymocap": easymocap,
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Read the camera c1 from files with these contents, and names that tell nothing."""
    folder = tmp_path_factory.mktemp("déjà vu")

    def run(*contents, name="c1"):
        for index, content in enumerate(contents):
            raw = content if isinstance(content, bytes) else content.encode()
            (folder / f"file {index}").write_bytes(raw)
        return read_calibration([f"file {i}" for i in range(len(contents))], name, folder)

    return run


@pytest.mark.parametrize("tool", WRITERS)
@given(camera=cameras(["radtan"]))
def test_each_tool_round_trips(read, tool, camera):
    assert largest_difference(camera, read(WRITERS[tool](camera)).resized(camera.size)) < 0.01


@pytest.mark.parametrize("tool", WRITERS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(read, tool, encoding):
    text = "\r\n" + WRITERS[tool](CAMERA).replace("\n", "\r\n") + "\r\n\r\n"
    assert largest_difference(CAMERA, read(text.encode(encoding)).resized(CAMERA.size)) < 0.01


@given(camera=cameras())
def test_ros_files_round_trip_for_every_lens(read, camera):
    launch = transforms_launch({"c0_optical": OTHER, "c1_optical": camera}, "map")
    assert largest_difference(camera, read(camera_info_yaml("c1", camera), launch)) < 0.01


@given(camera=cameras())
def test_inline_calibration_round_trips(tmp_path_factory, camera):
    path = tmp_path_factory.getbasetemp() / "inline.yaml"
    write_scene_file(path, {"calibration": camera})
    found = read_calibration(yaml.safe_load(path.read_text())["calibration"], "c", path.parent)
    assert found.size == camera.size and largest_difference(camera, found) < 0.01


@given(camera=cameras())
def test_lens_models_invert_and_agree_with_opencv(camera):
    pixels = pixel_grid(camera)
    points = camera.centre + 4 * camera.rays(pixels)
    assert np.abs(camera.project(points) - pixels).max() < 0.01
    if camera.model != "tsai":
        module = cv2.fisheye if camera.model == "equidistant" else cv2
        pose = rvec(camera), camera.translation
        theirs = module.projectPoints(points[None], *pose, camera.matrix, camera.distortion)[0]
        assert np.abs(theirs.reshape(-1, 2) - pixels).max() < 0.01


@given(
    camera=cameras(["radtan"]),
    scale=st.sampled_from([1, -1, 1e-4, -250]),
    style=st.sampled_from([(" ", "."), (",", "."), (", ", "."), (";", ","), ("\t", ",")]),
    title=st.sampled_from(["", "Camera 1\n\n", "# P\n", "P:\n"]),
)
def test_projection_matrix_of_any_sign_and_spelling(read, camera, scale, style, title):
    camera = replace(camera, distortion=[], matrix=camera.matrix + np.diag([0.7, 0], 1))
    rows = (scale * camera.matrix @ np.column_stack([camera.rotation, camera.translation])).tolist()
    text = "\n".join(style[0].join(repr(v).replace(".", style[1]) for v in row) for row in rows)
    assert largest_difference(camera, read(title + text).resized(camera.size)) < 0.01


def test_colmap_counts_pixels_from_the_corner(tmp_path):
    (f, _, cx), (_, _, cy), _ = CAMERA.matrix
    x, y, z, w = Rotation.from_matrix(CAMERA.rotation).as_quat()
    pose = " ".join(map(str, (w, x, y, z, *CAMERA.translation)))
    lens = f"# Camera list\n7 RADIAL 640 480 {f} {cx + 0.5} {cy + 0.5} -0.15 0.03\n"
    (tmp_path / "cameras.txt").write_text(lens)
    (tmp_path / "images.txt").write_text(f"1 1 0 0 0 0 0 0 7 a.png\n\n2 {pose} 7 b.png\n1 2 -1\n")
    for path in ("cameras.txt", "images.txt", "."):
        assert largest_difference(CAMERA, read_calibration(path, "b", tmp_path)) < 0.01


def test_tsai_follows_its_definition(read):
    camera = read(
        '<Camera><Geometry width="720" height="576" dpx="0.02" dpy="0.021"/>'
        '<Intrinsic focal="18" kappa1="6e-4" cx="350" cy="300" sx="1.02"/>'
        '<Extrinsic tx="-1" ty="0.5" tz="5" rx="1.9" ry="0.5" rz="0.2"/></Camera>'
    )
    local = Rotation.from_euler("xyz", [1.9, 0.5, 0.2]).apply([3, 1, 0]) + np.array([-1, 0.5, 5])
    bent = (camera.project([3, 1, 0]) - (350, 300)) * (0.02 / 1.02, 0.021)
    assert bent * (1 + 6e-4 * bent @ bent) == pytest.approx(18 * local[:2] / local[2])


def test_a_lens_alone_points_to_the_command_and_takes_a_pose_from_elsewhere(read, tmp_path):
    with pytest.raises(NoPose, match=r"no pose.*r2t2 calibrate") as caught:
        read(camera_info_yaml("c1", CAMERA))
    assert np.array_equal(caught.value.lens.matrix, CAMERA.matrix)
    (tmp_path / "lens.yaml").write_text(camera_info_yaml("c1", CAMERA))
    pose = {"Rotation": rvec(CAMERA).tolist(), "translation": CAMERA.translation.tolist()}
    assert largest_difference(CAMERA, read_calibration(["lens.yaml", pose], "c", tmp_path)) < 0.01


def test_the_name_picks_a_camera(tmp_path):
    (tmp_path / "rig.toml").write_text(WRITERS["anipose"](CAMERA))
    for name in ("back", "BACK", "cam_0"):
        assert largest_difference(OTHER, read_calibration("rig.toml", name, tmp_path)) < 0.01
    picked = read_calibration({"file": "rig.toml", "camera": "back"}, "c1", tmp_path)
    assert largest_difference(OTHER, picked) < 0.01
    with pytest.raises(InputError, match=r"\(back, c1\), and 'door' picks no"):
        read_calibration("rig.toml", "door", tmp_path)


BOMB = "a0: &a0 [1, 1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(40))
LENS = "camera_matrix: [500, 0, 320, 0, 500, 240, 0, 0, 1]\n"
REFUSALS = {
    "empty": "",
    "not text": b"\x89PNG\0\0",
    "did you mean 'distortion_coefficients'": LENS + "distortion_coeficients: [0.1, 0, 0, 0]",
    "did you mean 'camera_matrix'": "width: 3\n" + LENS.replace("matrix", "matrx"),
    "needs 9 numbers, not 4": "K: [1, 2, 3, 4]\nD: []",
    "never calibrated": "K: [0, 0, 0, 0, 0, 0, 0, 0, 0]\nD: []",
    "transposed": "K: [500, 0, 0, 0, 500, 0, 320, 240, 1]\nD: []",
    "not finite": LENS + "D: [nan, 0, 0, 0]",
    "no camera matrix": "rvec: [0, 0, 0]\ntvec: [0, 0, 1]",
    "not a rotation": LENS + "R: [1, 1, 1, 1, 1, 1, 1, 1, 1]\nT: [0, 0, 1]",
    "'fov' is not supported": LENS + "distortion_model: fov",
    "'omni' is not supported": "cam0:\n  camera_model: omni\n  intrinsics: [1, 2, 3, 4, 5]",
    "decimals with a point": "<s><K>500,5 0 320 0 500 240 0 0 1</K></s>",
    "3 rows of 4": "1 2 3 4\n5 6 7 8",
    "singular": "1 2 3 4\n1 2 3 4\n1 2 3 4",
    "must hold numbers": "D: []\nK: !!python/object/apply:os.getcwd [a]",
    "more than 1,000,000 values": BOMB,
    "levels deep": "a: 1\nb: " + "[" * 40 + "]" * 40,
    "nested": '{"a": ' + "[" * 100_000,
    "entities": '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>',
    "broken in line 2": "a: 1\nb: c: d",
}


@pytest.mark.parametrize("reason", REFUSALS)
def test_refusals_name_the_file_and_the_reason(read, reason):
    with pytest.raises(InputError, match=f"file 0.*{reason}"):
        read(REFUSALS[reason])


def test_a_name_that_is_too_long_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        read_calibration("x" * 300, "c", tmp_path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="32 MB"):
        read_calibration("huge", "c", tmp_path)


@pytest.mark.parametrize("tool", WRITERS)
@given(at=st.floats(0, 1), cut=st.integers(0, 40), junk=st.text('[]{}<>:,"-e0 \n', max_size=3))
def test_a_damaged_file_gives_a_sound_camera_or_an_input_error(read, tool, at, cut, junk):
    text = WRITERS[tool](CAMERA)
    start = int(at * len(text))
    with contextlib.suppress(InputError):
        assert np.isfinite(read(text[:start] + junk + text[start + cut :]).centre).all()


SAMPLES = {
    "anipose/calibration.toml": "",
    "caliscope/camera_array.toml": "",
    "cmu_panoptic/calibration_160906_band1.json": "",
    "colmap/alexander/cameras.txt": "no pose",
    "colmap/arkit_export/cameras.txt": "",
    "colmap/arkit_export/images.txt": "",
    "easymocap/extri.yml": "no camera matrix",
    "easymocap/intri.yml": "no pose",
    "kalibr/camchain.yaml": "no pose",
    "kalibr/euroc_mav_kalibr_imucam_chain.yaml": "no floor frame",
    "kalibr/rs_t265_kalibr_imucam_chain.yaml": "no floor frame",
    "kalibr/tum_vi_kalibr_imucam_chain.yaml": "no floor frame",
    "opencv/left_intrinsics.yml": "no pose",
    "pose2sim/Calib.qca.txt": "",
    "pose2sim/Calib_qualisys.toml": "",
    "ros_camera_info/calib5.ini": "no pose",
    "ros_camera_info/calib8.ini": "no pose",
    "ros_camera_info/test_calibration.yaml": "no pose",
    "ros_camera_info/usb_cam_camera_info.yaml": "no pose",
    "towncentre/TownCentre-calibration-ci.txt": "",
    "voxelpose/calibration_shelf.json": "",
    "../terrace/calibration/terrace-tsai-c0.xml": "",
    "../pets_s2l1/View_001.xml": "",
    "../utrecht_seated/cam1/config.xml": "",
}


@pytest.mark.parametrize("sample", SAMPLES)
def test_real_samples_round_trip_or_say_why_not(data, read, sample):
    folder = data / "calibration_samples"
    for entry in read_entries(folder / sample)[:5]:
        try:
            camera, reason = read_calibration(sample, entry.name, folder), ""
        except InputError as error:
            camera, reason = getattr(error, "lens", None), str(error)
        assert SAMPLES[sample] in reason and bool(reason) == bool(SAMPLES[sample])
        if camera is not None:
            files = camera_info_yaml("c1", camera), transforms_launch({"c1": camera}, "map")
            assert largest_difference(camera, read(*files)) < 0.01


def test_real_samples_stand_where_cameras_stand(data):
    folder, wildtrack = data / "calibration_samples", data / "wildtrack" / "calibrations"
    pair = ["intrinsic_original/intr_CVLab1.xml", "extrinsic/extr_CVLab1.xml"]
    heights = [
        read_calibration(pair, "c", wildtrack).centre[2] / 100,
        read_calibration(["easymocap/intri.yml", "easymocap/extri.yml"], "11", folder).centre[2],
        read_calibration("voxelpose/calibration_shelf.json", "c0", folder).centre[2] / 1000,
        read_calibration("towncentre/TownCentre-calibration-ci.txt", "c", folder).centre[2],
    ]
    assert min(heights) > 1 and max(heights) < 9
    native = read_calibration("pose2sim/Calib.qca.txt", "cam02", folder).in_world(np.eye(3), 1e-3)
    converted = read_calibration("pose2sim/Calib_qualisys.toml", "cam02", folder)
    assert native.distortion[:2] == pytest.approx([-0.047847, 0.136786])
    assert largest_difference(converted, replace(native, distortion=native.distortion / 64)) < 0.01
    with pytest.raises(InputError, match="homography"):
        read_calibration("epfl_homography/calibration-4p.txt", "c0", folder)
