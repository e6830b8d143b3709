"""One camera's background model, on a wall with a figure before it."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import pytest

from r2t2_ros import InputError, Track, TrackState, View
from r2t2_ros.data import FOREGROUND, SHADOW, UNKNOWN
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.scene import Scene, SceneCamera
from r2t2_ros.segmentation.camera_segmenter import CameraSegmenter
from r2t2_ros.simulation.sensor import in_infrared

# It looks along +y from 5 m away, so that a person at the origin fills FIGURE.
CAMERA = Camera(
    [[150, 0, 80], [0, 150, 60], [0, 0, 1]],
    [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
    [0, 1, 5],
    (160, 120),
)
FIGURE = np.s_[38:90, 73:87]
PERSON = Track(
    0, 0, 1, np.array([0, 0, 1.2]), np.zeros(3), np.eye(3), 1.75, 1, TrackState.CONFIRMED, 0
)
WALL = cv2.GaussianBlur(np.random.default_rng(0).uniform(70, 190, (120, 160, 3)), (0, 0), 2)
WITH_FIGURE = WALL.copy()
WITH_FIGURE[FIGURE] = 40, 30, 30


class Film:
    def __init__(self, settings=(), **entry):
        camera = SceneCamera("c", CAMERA, **entry)
        self.segmenter = CameraSegmenter(Scene(Path(), (camera,), overrides=dict(settings)), 0)
        self.time, self.random = 0.0, np.random.default_rng(1)
        self.noise = self.random.normal(0, 2, (8, *WALL.shape))

    def show(self, picture, seconds, people=(), step=0.1, noise=1):
        for _ in range(max(round(seconds / step), 1)):
            noisy = picture + noise * self.noise[self.random.integers(8)]
            image = np.clip(noisy, 0, 255).astype(np.uint8)
            found = self.segmenter.step(View(image), self.time, people)
            self.time += step
        return found


def shares(found):
    """Of foreground in the figure, and of any change outside it."""
    outside = found.mask > 0
    outside[FIGURE] = False
    return (found.mask[FIGURE] == FOREGROUND).mean(), outside.mean()


@pytest.fixture
def film():
    film = Film()
    film.show(WALL, 1)
    return film


@pytest.mark.parametrize("model", ["adaptive", "median"])
@pytest.mark.parametrize("backend", ["cpu", "numpy"])
def test_a_figure_is_found(model, backend):
    film = Film({"segmentation.model": model, "run.backend": backend})
    film.show(WALL, 1)
    assert shares(film.show(WITH_FIGURE, 0.1)) == pytest.approx((1, 0), abs=0.02)


def test_a_person_stays_for_ten_minutes_while_the_light_drifts(film):
    for minute in range(10):
        found = film.show(WITH_FIGURE * (1 - 0.03 * minute), 60, [PERSON], step=1)
    assert shares(found) == pytest.approx((1, 0), abs=0.02)


@pytest.mark.parametrize("people", [[], [replace(PERSON, state=TrackState.TENTATIVE)]])
def test_a_thing_is_taken_in_and_leaves_nothing_when_taken_away(film, people):
    film.show(WALL, 45, step=1)
    assert shares(film.show(WITH_FIGURE, 10, people))[0] > 0.95
    assert shares(film.show(WITH_FIGURE, 7, people))[0] < 0.02
    assert shares(film.show(WALL, 1))[0] < 0.02


@pytest.mark.parametrize("stayed", [0.1, 40])
def test_someone_there_from_the_start_leaves_no_ghost_even_if_it_is_tracked(stayed):
    film = Film()
    film.show(WITH_FIGURE, stayed, step=0.1 if stayed < 1 else 1)
    assert shares(film.show(WALL, 1, [PERSON]))[0] < 0.02


def test_a_crowd_in_the_first_picture_is_gone_from_the_background_within_seconds():
    def crowd(time):
        picture = WALL.copy()
        for number in range(5):
            left = int(32 * number + (-1) ** number * 25 * time) % 146
            picture[30:90, left : left + 14] = 30 + 4 * number
        return picture

    film = Film()
    assert (film.show(crowd(0), 0.1).mask == UNKNOWN).all()
    for step in range(1, 40):
        found = film.show(crowd(step / 10), 0.1)
    people = (crowd(3.9) != WALL).any(axis=2)
    assert (found.mask[people] == FOREGROUND).mean() > 0.9
    assert (found.mask[~people] == FOREGROUND).mean() < 0.01


@pytest.mark.parametrize("way", [1, -1], ids=["to infrared", "to colour"])
def test_a_switch_between_colour_and_infrared_keeps_a_person_who_stands(way):
    first, second = (lambda picture: picture, lambda p: in_infrared(p.astype(np.uint8)))[::way]
    film = Film()
    film.show(first(WALL), 2, noise=0)
    film.show(first(WITH_FIGURE), 1, [PERSON], noise=0)
    found = film.show(second(WITH_FIGURE), 5, [PERSON], noise=0)
    assert found.reliability == 1 and (found.mask[FIGURE] > 0).mean() > 0.95
    assert shares(found)[1] < 0.03


def test_a_view_that_was_covered_for_a_moment_gets_its_old_background_back(film):
    film.show(WALL, 10, step=1)
    film.show(WALL * np.linspace(0.2, 0.9, 160)[:, None], 0.6)
    assert shares(film.show(WITH_FIGURE, 0.3, [PERSON])) == pytest.approx((1, 0), abs=0.03)


def test_a_recorded_background_shows_someone_who_never_moves(tmp_path):
    cv2.imwrite(str(tmp_path / "empty.png"), WALL.astype(np.uint8))
    assert shares(Film(background=tmp_path / "empty.png").show(WITH_FIGURE, 0.1))[0] > 0.95


def test_exposure_and_white_balance_are_followed_at_once(film):
    found = film.show(WITH_FIGURE * (1.1, 1.3, 1.45), 0.1)
    assert shares(found) == pytest.approx((1, 0), abs=0.02)
    np.testing.assert_allclose(found.image[FIGURE].mean(axis=(0, 1)), (40, 30, 30), atol=2)


def test_night_turns_to_day():
    film = Film()
    for light in np.geomspace(0.05, 1, 200):
        film.show(WALL * light, 1, step=1)
    assert shares(film.show(WITH_FIGURE, 0.1)) == pytest.approx((1, 0), abs=0.02)


def test_switched_lights_are_doubted_then_relearnt_around_a_person(film):
    film.show(WALL, 10, step=1)
    lit = WITH_FIGURE * np.linspace(0.4, 1.3, 160)[:, None]
    assert film.show(lit, 0.1, [PERSON]).reliability == 0
    found = film.show(lit, 1, [PERSON])
    assert found.reliability == 1
    assert shares(found) == pytest.approx((1, 0), abs=0.03)


@pytest.mark.parametrize(("method", "trusted"), [("r2t2", False), ("coupled", True)])
def test_a_method_that_answers_late_takes_no_unknown_crowd_for_light(method, trusted):
    film, crowd = Film({"run.method": method}), WALL.copy()
    film.show(WALL, 11, step=1)
    crowd[:, :72] = 40, 30, 30
    assert (film.show(crowd, 0.1).reliability == 1) == trusted
    assert film.show(WALL * np.linspace(0.4, 1.3, 160)[:, None], 0.1).reliability == 0


def test_a_shadow_is_not_foreground(film):
    shaded = WALL.copy()
    shaded[FIGURE] *= 0.7
    assert (film.show(shaded, 0.1).mask[FIGURE] == SHADOW).mean() > 0.95


def test_dark_clothes_show_before_dark_furniture():
    film, dark = Film(), WALL * 0.3
    film.show(dark, 1)
    dark[FIGURE] = 18
    assert shares(film.show(dark, 0.1))[0] > 0.9


def test_an_ignore_mask_is_unknown(tmp_path):
    ignore = np.zeros((240, 320), np.uint8)
    ignore[:, :100] = 255
    cv2.imwrite(str(tmp_path / "ignore.png"), ignore)
    mask = Film(ignore=tmp_path / "ignore.png").show(WALL, 1).mask
    assert (mask[:, :50] == UNKNOWN).all() and not mask[:, 50:].any()


def test_a_change_of_picture_size_keeps_the_background(film):
    image = cv2.resize(WITH_FIGURE.astype(np.uint8), (320, 240))
    found = film.segmenter.step(View(image), film.time)
    assert found.camera.size == (320, 240)
    assert (found.mask[80:176, 150:170] == FOREGROUND).all()


@pytest.mark.parametrize("view", [View(), View(WALL), View(np.zeros((9, 9, 4), np.uint8))])
def test_a_bad_view_names_the_camera(film, view):
    with pytest.raises(InputError, match=r"camera 'c'.*uint8"):
        film.segmenter.step(view, 0)
