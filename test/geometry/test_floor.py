"""Regions and Voronoi cells."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.region import Region, covered_region
from r2t2_ros.geometry.voronoi import voronoi_cells

U_SHAPE = np.array([(0, 0), (6, 0), (6, 4), (4, 4), (4, 1), (2, 1), (2, 4), (0, 4)], float)


def surface(corners):
    x, y = corners.T
    return abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2


def looking_down(x):
    rotation = np.diag([1.0, -1, -1])
    matrix = [[100, 0, 99.5], [0, 100, 99.5], [0, 0, 1]]
    return Camera(matrix, rotation, -rotation @ (x, 0, 4.875), (200, 200))


@pytest.mark.parametrize("corners", [U_SHAPE, U_SHAPE[::-1], U_SHAPE[[0, *range(8), 0]]])
def test_depth_is_opencvs_signed_distance(corners):
    points = np.random.default_rng(0).integers(-4, 28, (500, 2)) / 4
    expected = [cv2.pointPolygonTest(U_SHAPE.astype("f4"), tuple(p), True) for p in points]
    np.testing.assert_allclose(Region(corners).depth(points), expected, atol=1e-6)
    assert (Region(corners).contains(points) == (np.array(expected) >= 0)).all()


def test_the_outline_is_inside_whatever_its_numbers():
    along = np.linspace(0.1, 0.7, 50)
    box = Region.box((0.1, 0.7), (-1.3, 9.1))
    assert box.contains(np.column_stack([along, np.full(50, 9.1), along])).all()
    assert box.contains(np.empty((0, 3))).shape == (0,)


def test_covered_floor_is_what_two_cameras_share():
    region = covered_region([looking_down(0), looking_down(3)])
    assert (*region.low, *region.high) == pytest.approx((-1, -4, 4, 4), abs=0.26)
    assert covered_region([looking_down(0)]).low == pytest.approx((-4, -4), abs=0.26)
    assert covered_region([looking_down(0), looking_down(20)]) is None


@given(st.lists(st.tuples(st.integers(-8, 32), st.integers(-8, 24)), min_size=1, unique=True))
def test_cells_tile_the_area_and_are_nearest_to_their_site(quarters):
    sites = np.array(quarters) / 4
    cells = voronoi_cells(sites, Region(U_SHAPE))
    assert sum(map(surface, cells)) == pytest.approx(surface(U_SHAPE))
    for index, cell in enumerate(cells):
        distances = np.linalg.norm(cell[:, None] - sites, axis=2)
        assert (distances[:, index] <= distances.min(axis=1) + 1e-9).all()


def test_no_sites_and_coinciding_sites():
    assert voronoi_cells([], Region(U_SHAPE)) == []
    cells = voronoi_cells([(1, 1, 1.2), (1, 1, 0.4)], Region(U_SHAPE))
    assert [surface(cell) for cell in cells] == [18, 18]
