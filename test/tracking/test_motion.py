"""Predict, associate and update."""

import numpy as np
import pytest
from tracking.people import BLUE, RED, body, measured, people_at, see, track

from r2t2_ros.settings.tracking import TrackingSettings
from r2t2_ros.tracking.association import associate
from r2t2_ros.tracking.identity.appearance import looks_of
from r2t2_ros.tracking.motion import predict
from r2t2_ros.tracking.table import BOXES

USUAL = TrackingSettings()


def following(path, noise=USUAL.process_noise, **more):
    """Someone after a path of x, a tenth of a second apart."""
    people = people_at(body(path[0]))
    for step, x in enumerate(path[1:], 1):
        predict(people, 0.1, noise, USUAL.max_speed)
        see(people, [body(x)], step / 10, 0.1, **more)
    return people


def doubt_after(path, noise=USUAL.process_noise):
    people = following(path, noise)
    predict(people, 0.5, noise, USUAL.max_speed)
    return people["state"][0, 1, 0]


def test_a_walker_goes_on_and_slows_down():
    people = people_at(body(0), speed=1.0)
    predict(people, 0.5, USUAL.process_noise, USUAL.max_speed)
    assert 0.45 < track(people).position[0] < 0.5 and 0.8 < track(people).velocity[0] < 0.9


def test_the_prediction_is_less_sure_of_a_runner_a_dodger_and_with_more_process_noise():
    times = np.arange(40) / 10
    walker = doubt_after(times)
    assert doubt_after(4 * times) > 2 * walker
    assert doubt_after(0.3 * np.sin(6 * times)) > 2 * walker
    assert doubt_after(times, 2.0) > 2 * walker


def test_a_fit_that_leaps_moves_someone_without_speeding_them_up():
    leapt = track(following([0] * 30 + [1.5] * 2))
    assert leapt.position[0] == pytest.approx(1.5, abs=0.05) and abs(leapt.velocity[0]) < 0.3


def test_masks_and_boxes_go_through_the_same_filter():
    path = np.arange(30) / 10
    by_masks, by_boxes = track(following(path)), track(following(path, sensor=BOXES))
    np.testing.assert_allclose(by_boxes.position, by_masks.position, atol=0.02)
    np.testing.assert_allclose(by_boxes.velocity, by_masks.velocity, atol=0.05)


@pytest.mark.parametrize(("scores", "follows"), [((0.9, 0), False), ((0.9, 0.9), True)])
def test_one_wild_box_does_not_pull_someone_out_of_their_silhouettes(scores, follows):
    people = following([0] * 30)
    predict(people, 0.3, USUAL.process_noise, USUAL.max_speed)
    see(people, [body(1.5, scores=scores)], 3.2, 0.3, sensor=BOXES)
    x = track(people).position[0]
    assert x > 1 if follows else x < 0.3


def matches(people, *bodies, fitted, settings=USUAL):
    return associate(people, measured(*bodies, known=len(people), fitted=fitted), settings).tolist()


def test_bodies_go_to_the_nearest_people_and_a_far_one_to_no_one():
    people = people_at(body(0), body(2), body(9))
    assert matches(people, body(2.1), body(0.1), body(5), fitted=[0, 1, 2]) == [1, 0, -1]


def test_appearance_decides_between_close_people():
    people = people_at(body(0, colour=RED), body(0.2, colour=BLUE))
    found = body(0.05, colour=BLUE), body(0.15, colour=RED)
    assert matches(people, *found, fitted=[0, 1]) == [1, 0]
    assert matches(people, *found, fitted=[0, 1], settings=TrackingSettings(colour=False)) == [0, 1]


def test_a_weak_body_stays_with_the_person_from_whom_it_was_fitted():
    found = body(2, scores=(0.1, 0)), body(0, scores=(0.1, 0))
    assert matches(people_at(body(0), body(2)), *found, fitted=[0, 1]) == [0, 1]


def test_a_confirmed_person_has_the_first_claim():
    people = people_at(body(0), body(0.1), confirmed=[False, True])
    assert matches(people, body(0.03), fitted=[0, -1]) == [-1, 0]


def test_a_measurement_moves_place_and_shape():
    people = people_at(body(0))
    see(people, [body(0.2, top=1.2)], 0.25, 0.25)
    after = track(people)
    assert after.position[0] == pytest.approx(0.1) and after.height < 1.25 and after.velocity[2] < 0


def test_the_appearance_of_a_hidden_person_is_not_learnt():
    people = people_at(body(0))
    before = looks_of(people, 2)
    see(people, [body(0, scores=(0.1, 0), colour=BLUE)], 0.25, 0.25)
    np.testing.assert_array_equal(looks_of(people, 2), before)


@pytest.mark.parametrize(
    ("scores", "believed"), [((1, 1, 1, 0.1), True), ((1, 1, 0.1, 0.1), False)]
)
def test_an_adult_crouches_or_shrinks_only_if_enough_views_show_it(scores, believed):
    people = people_at(body(0), body(0))
    lower = body(0, top=0.8, scores=scores), body(0, top=1.2, size=1.2, scores=scores)
    for step in range(1, 30):
        see(people, lower, step / 10, 0.1)
    assert (people["top"][0] < 1) == (people["size"][1] < 1.3) == believed
