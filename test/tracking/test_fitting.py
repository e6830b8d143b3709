"""The parts of the default tracker, on masks drawn from known bodies."""

import cv2
import numpy as np
import pytest

from r2t2_ros.data import Foreground, ForegroundSet
from r2t2_ros.geometry.body import standing
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.geometry.region import Region
from r2t2_ros.geometry.resampling import sample
from r2t2_ros.tracking import motion
from r2t2_ros.tracking.challenge import challenge
from r2t2_ros.tracking.evidence import Views, gains, paint
from r2t2_ros.tracking.fitting import own_gains, settle_last
from r2t2_ros.tracking.newcomers import add_newcomers
from r2t2_ros.tracking.person import KEEP

AREA = Region.box((-3, 3), (-3, 3))
PLACES = np.mgrid[-3:3:0.2, -3:3:0.2].reshape(2, -1).T.copy()


def camera(x, y, z=2.0, roll=0.0):
    centre = np.array([x, y, z])
    forward = (np.array([0, 0.01, 1.0]) - centre) / np.linalg.norm(
        np.array([0, 0.01, 1.0]) - centre
    )
    right = np.cross(forward, (0, 0, 1))
    right /= np.linalg.norm(right)
    rotation = cv2.Rodrigues(np.array([0, 0, roll]))[0] @ [right, np.cross(forward, right), forward]
    return Camera(
        [[260, 0, 160], [0, 260, 160], [0, 0, 1]], rotation, -rotation @ centre, (320, 320)
    )


def masks(cameras, places):
    """Each person is a column of 20 cm radius with a head, drawn without the tracker's model."""
    ring = np.array([(np.cos(a), np.sin(a), 0) for a in np.linspace(0, 6.2, 16)])
    views = []
    for view in cameras:
        mask = np.zeros((320, 320), np.uint8)
        for x, y in places:
            for radius, low, high in ((0.15, 0, 0.8), (0.2, 0.8, 1.5), (0.1, 1.5, 1.75)):
                points = np.vstack([ring * radius + np.array((x, y, z)) for z in (low, high)])
                outline = cv2.convexHull(view.project(points).round().astype(np.int32))
                cv2.fillConvexPoly(mask, outline, 255)
        views.append(Foreground(view, 0, mask))
    return ForegroundSet(0, 0, tuple(views))


def evidence_of(cameras, places):
    return Views(len(cameras), AREA).weigh(masks(cameras, places))


def farthest(found, places):
    return np.linalg.norm(np.array(places)[:, None] - found[:, :2], axis=2).min(axis=1).max()


@pytest.mark.parametrize(
    "cameras",
    [
        [camera(6, 0), camera(0, 6), camera(-5, -4)],
        [camera(6, 0, roll=np.pi / 2), camera(0, 6, roll=np.pi), camera(-5, -4, roll=0.6)],
        [camera(0, 0, 6), camera(0, 6)],
    ],
    ids=["upright", "rolled", "overhead"],
)
def test_everyone_is_found_and_no_ghost(cameras):
    places = [(0.1, 0.1), (1.3, -0.9), (-1.2, 0.8)]
    found = add_newcomers(evidence_of(cameras, places), PLACES, np.empty((0, 4)))
    assert len(found) == 3 and farthest(found, places) < 0.15


def test_a_wrong_pairing_loses_to_challengers():
    cameras, places = [camera(-2.5, -7), camera(2.5, -7)], [(-0.35, 0), (0.35, 0)]
    ghosts = standing(np.array([(0, -0.86), (0, 1.14)]), 1.75)
    evidence = evidence_of(cameras, places)
    for ghost in ghosts:
        paint(evidence, ghost, True)
    assert (own_gains(evidence, ghosts).sum(axis=1) > KEEP).all()
    losers, winners = challenge(evidence, PLACES, ghosts)
    assert losers == [0, 1] and farthest(winners, places) < 0.2


def test_a_body_taken_out_leaves_no_cover():
    evidence = evidence_of([camera(6, 0), camera(0, 6)], [(0, 0)])
    bodies = standing(np.array([(0.15, -0.1)]), 1.6)
    settle_last(evidence, bodies, 0.25)
    assert evidence.cover.any() and farthest(bodies, [(0, 0)]) < 0.08
    paint(evidence, bodies[0], False)
    assert not evidence.cover.any()


def test_a_learnt_occluder_no_longer_counts_against_a_person():
    foregrounds, views = masks([camera(6, 0), camera(0, 6)], [(0, 0)]), Views(2, AREA)
    foregrounds.views[1].mask[150:] = 0
    body = standing(np.zeros((1, 2)), 1.75)
    before = gains(views.weigh(foregrounds), body, False, 0)[0]
    views.learn(views.weigh(foregrounds), body.tolist(), 5.0)
    after = gains(views.weigh(foregrounds), body, False, 0)[0]
    assert after[1] > before[1] + 0.25 and after[0] == pytest.approx(before[0], abs=0.03)


@pytest.mark.parametrize("stride", [1, 2, 3, 5, 7])
def test_sampling_takes_exactly_every_nth_pixel(stride):
    picture = np.random.default_rng(0).integers(0, 256, (210, 420, 3), np.uint8)
    for part in (picture, picture[1:], picture[..., 0]):
        np.testing.assert_array_equal(sample(part, stride), part[::stride, ::stride])


def test_the_filter_is_a_kalman_filter():
    state, covariance, error = (
        np.array([1.0, 2, 0.5, 0]),
        np.eye(4) * 0.2,
        np.array([[0.1, 0.05], [0.05, 0.2]]),
    )
    motion.predict(state, covariance, 0.3, 1.0)
    gain = covariance[:, :2] @ np.linalg.inv(covariance[:2, :2] + error)
    expected = state + gain @ ((1.5, 2.5) - state[:2]), covariance - gain @ covariance[:2]
    motion.correct(state, covariance, np.array([1.5, 2.5]), error)
    np.testing.assert_allclose(state, expected[0])
    np.testing.assert_allclose(covariance, expected[1], atol=1e-12)
