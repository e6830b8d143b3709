"""Cameras and lens models, against OpenCV and Tsai's own equations."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.geometry.camera import Camera

MATRIX = np.array([[500.0, 0, 330], [0, 510, 235], [0, 0, 1]])
TURN, SHIFT = np.array([1.9, 0.4, -0.3]), np.array([0.3, 1.0, 4.0])
RATIONAL = [0.4, -0.1, 0.001, -0.002, 0.01, 0.7, -0.05, 0.02]
LENSES = [
    ("radtan", []),
    ("radtan", [-0.25, 0.08, 0.002, -0.001]),
    ("radtan", [0.1, -0.05, 0.001, 0.003, 0.02]),
    ("rational", RATIONAL),
    ("rational", [*RATIONAL, 0.002, -0.001, 0.001, 0.0005]),
    ("equidistant", [-0.03, 0.01, -0.004, 0.001]),
    ("tsai", [0.25]),
    ("tsai", [-0.1]),
    ("tsai", [0.0]),
]
every_lens = pytest.mark.parametrize(("model", "distortion"), LENSES)


def make(model="radtan", distortion=(), **changes):
    parts = {"matrix": MATRIX, "rotation": cv2.Rodrigues(TURN)[0], "translation": SHIFT}
    return Camera(**{**parts, "size": (640, 480), **changes}, model=model, distortion=distortion)


def to_world(camera, local):
    return (np.asarray(local, float) - camera.translation) @ camera.rotation


def points_in_view(camera):
    random = np.random.default_rng(0)
    ideal = np.column_stack([random.uniform(-0.6, 0.6, (200, 2)), np.ones(200)])
    return to_world(camera, np.vstack([ideal * random.uniform(0.5, 20, (200, 1)), (0, 0, 2)]))


@pytest.mark.parametrize(("model", "distortion"), LENSES[:6])
def test_projection_is_opencvs(model, distortion):
    camera = make(model, distortion)
    points = points_in_view(camera)
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    expected, _ = project(points[:, None], TURN, SHIFT, MATRIX, np.array(distortion or [0.0] * 4))
    np.testing.assert_allclose(camera.project(points), expected[:, 0], atol=1e-6)


@pytest.mark.parametrize("kappa1", [6e-4, -2e-4, 0])
def test_projection_solves_tsais_equation(kappa1):
    focal, pitch, centre = 20.0, 0.04, MATRIX[:2, 2]  # millimetres, as in his files
    matrix = [[focal / pitch, 0, centre[0]], [0, focal / pitch, centre[1]], [0, 0, 1]]
    camera = make("tsai", [kappa1 * focal**2], matrix=matrix)
    points = points_in_view(camera)
    local = points @ camera.rotation.T + SHIFT
    bent = (camera.project(points) - centre) * pitch
    straight = bent * (1 + kappa1 * (bent**2).sum(axis=1, keepdims=True))
    np.testing.assert_allclose(straight, focal * local[:, :2] / local[:, 2:], atol=1e-7)


@every_lens
def test_nothing_behind_the_camera_is_seen(model, distortion):
    camera = make(model, distortion)
    behind = np.vstack([2 * camera.centre - points_in_view(camera), camera.centre])
    assert np.isnan(camera.project(behind)).all() and not camera.sees(behind).any()


@pytest.mark.parametrize(
    ("model", "distortion"),
    [*LENSES, ("radtan", [-0.2, 0, 0, 0]), ("equidistant", [0, -0.3, 0, 0]), ("tsai", [-0.2])],
)
def test_points_far_out_do_not_fold_back_into_view(model, distortion):
    camera = make(model, distortion)
    tilt, around = np.meshgrid(np.radians(np.arange(0, 90, 0.25)), np.linspace(0, 6.28, 24))
    local = np.stack([np.cos(around), np.sin(around), 1 / np.tan(tilt + 1e-9)], axis=-1)
    seen = camera.sees(to_world(camera, local)).astype(int)
    assert seen[:, 0].all() and (np.diff(seen, axis=1) <= 0).all()


@every_lens
def test_rays_invert_projection_over_the_whole_picture(model, distortion):
    camera = make(model, distortion, matrix=MATRIX + np.diag([2.0, 0], 1))
    pixels = np.stack(np.meshgrid(np.linspace(0, 639, 9), np.linspace(0, 479, 7)), axis=-1)
    rays = camera.rays(pixels)
    np.testing.assert_allclose(np.linalg.norm(rays, axis=-1), 1)
    np.testing.assert_allclose(camera.project(camera.centre + 3 * rays), pixels, atol=0.01)


@given(
    k1=st.floats(-0.2, 0.3),
    k2=st.floats(0, 0.1),
    p=st.floats(-0.004, 0.004),
    pixel=st.tuples(st.floats(0, 639), st.floats(0, 479)),
)
def test_rays_invert_projection_for_any_usual_lens(k1, k2, p, pixel):
    camera = make("radtan", [k1, k2, p, -p])
    assert camera.project(camera.centre + camera.rays(pixel)) == pytest.approx(pixel, abs=0.01)


@every_lens
@pytest.mark.parametrize("size", [(320, 240), (1000, 500)])
def test_resizing_keeps_the_edges_of_the_picture(model, distortion, size):
    camera = make(model, distortion)
    points = points_in_view(camera)
    expected = (camera.project(points) + 0.5) * np.divide(size, camera.size) - 0.5
    np.testing.assert_allclose(camera.resized(size).project(points), expected, atol=1e-9)


def test_an_unknown_size_is_taken_from_the_picture():
    assert make(size=(0, 0)).resized((640, 480)) == make()


def test_the_picture_ends_half_a_pixel_beyond_its_outer_centres():
    camera = make()
    rays = camera.rays([(-0.4, -0.4), (639.4, 479.4), (-0.6, 9), (9, 479.6)])
    assert camera.sees(camera.centre + rays).tolist() == [True, True, False, False]


def test_another_world_gives_the_same_pixels():
    camera, turn = make(*LENSES[1]), np.diag([1.0, -1, -1])
    points = points_in_view(camera)
    moved = camera.in_world(turn, 0.1).project(0.1 * points @ turn.T)
    np.testing.assert_allclose(moved, camera.project(points))


def test_equal_cameras_are_one_key():
    assert len({make(), make(), make(*LENSES[1])}) == 2
    assert len({make(translation=[0.0, 0, 1]), make(translation=[-0.0, 0, 1])}) == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "fish"}, "not one of"),
        ({"distortion": [0.1]}, "coefficients"),
        ({"translation": [1, 2]}, "needs 3 numbers"),
        ({"translation": [1, 2, np.nan]}, "not finite"),
        ({"matrix": MATRIX.T}, "matrix must be"),
        ({"rotation": np.diag([1, 1, -1])}, "not a rotation"),
        ({"rotation": 2 * np.eye(3)}, "not a rotation"),
        ({"size": (640, -1)}, "size"),
    ],
)
def test_numbers_that_describe_no_camera_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        make(**changes)
