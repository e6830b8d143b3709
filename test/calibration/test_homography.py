"""Cameras from floor homographies, and the estimators of those."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from r2t2_ros.calibration.estimate import ransac
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.io.calibration.homography import camera_from_homography, homography_of

SIZE = (640, 480)
POINTS = np.random.default_rng(0).uniform((-1, -1, 0), (1, 1, 2), (30, 3))


def hung(bearing=0.5, tilt=0.4, roll=0.05, scale=1.0, stretch=1.0):
    """A camera 3 m up that looks towards the origin from 6 m away, `tilt` below the horizon."""
    turn = Rotation.from_euler("ZXZ", (bearing, -np.pi / 2 - tilt, roll)).as_matrix().T
    centre = scale * np.array([6 * np.sin(bearing), -6 * np.cos(bearing), 3])
    matrix = [[500 * stretch, 0, 319.5], [0, 500, 239.5], [0, 0, 1]]
    return Camera(np.array(matrix), turn, -turn @ centre, SIZE)


def without(camera, *keys):
    return {key: value for key, value in homography_of(camera).items() if key not in keys}


@given(
    st.floats(-3, 3),
    st.floats(0, 1.2),
    st.floats(-0.2, 0.2),
    st.sampled_from([1.0, 1000.0]),
    st.sampled_from([-3.0, 1e-4]),
)
def test_homography_and_vanishing_point_give_the_camera_back(bearing, tilt, roll, scale, factor):
    camera = hung(bearing, tilt, roll, scale)
    keys = without(camera, "height", "size")
    found = camera_from_homography({**keys, "homography": factor * keys["homography"]})
    assert found.centre == pytest.approx(camera.centre, abs=1e-3 * scale)
    seen = scale * POINTS[camera.sees(scale * POINTS)]
    assert found.project(seen) == pytest.approx(camera.project(seen), abs=0.05)


def test_the_size_can_stand_in_for_the_vanishing_point():
    found = camera_from_homography(without(hung(), "height", "vanishing_point"))
    assert found.project(POINTS) == pytest.approx(hung().project(POINTS), abs=0.01)


@pytest.mark.parametrize("camera", [hung(stretch=1.1), hung(tilt=np.pi / 2)])
def test_the_height_serves_oblong_pixels_and_a_view_from_above(camera):
    found = camera_from_homography(homography_of(camera))
    assert found.matrix == pytest.approx(camera.matrix, abs=0.01)
    assert found.centre == pytest.approx(camera.centre, abs=1e-3)


def test_a_floor_with_z_down_stays_so():
    camera = hung().in_world(np.diag([1.0, -1, -1]))
    assert camera_from_homography(without(camera, "height")).centre[2] == pytest.approx(-3, 1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"homography": np.ones((3, 3))}, "singular"),
        ({"homography": [1, 2, 3]}, "needs 9 numbers"),
        ({"homography": np.linalg.inv(homography_of(hung())["homography"])}, "invert"),
        ({"vanishing_point": [0, 0, 0]}, "horizon"),
        ({"height": -1}, "above 0"),
    ],
)
def test_numbers_that_fit_no_camera_are_refused(change, words):
    with pytest.raises(ValueError, match=words):
        camera_from_homography({**without(hung(), "height"), **change})


def test_vertical_edges_are_found_among_the_lines_of_the_floor():
    camera, picture = hung(), np.full((480, 640, 3), 200, np.uint8)
    posts = [((x, y, 0), (x, y, 2)) for x, y in [(-2.5, -1), (-2, 2), (0.3, 0), (1, 4), (2.5, 1)]]
    planks = [((x, -2, 0), (x - 3, 4, 0)) for x in np.arange(-1, 4, 0.5)]
    for ends in [*posts, *planks]:
        a, b = np.round(16 * camera.project(ends)).astype(int)
        cv2.line(picture, a, b, (40, 40, 40), 2, cv2.LINE_AA, 4)
    point, _ = ransac.vanishing_point(ransac.upright_edges(picture), SIZE)
    assert point[:2] / point[2] == pytest.approx(homography_of(camera)["vanishing_point"], abs=40)
    assert ransac.vanishing_point(ransac.upright_edges(0 * picture), SIZE) is None


def test_a_homography_is_found_among_false_pairs():
    random = np.random.default_rng(1)
    pixels = hung().project(POINTS * (1, 1, 0))
    places = np.vstack([POINTS[:, :2], random.uniform(-1, 1, (60, 2))])
    false = random.uniform(0, 480, (60, 2))
    floor, agreeing = ransac.floor_homography(places, np.vstack([pixels, false]), SIZE)
    assert agreeing == 30
    assert cv2.perspectiveTransform(places[None, :30], floor)[0] == pytest.approx(pixels, abs=0.1)
    assert ransac.floor_homography(places[30:], false, SIZE) is None
