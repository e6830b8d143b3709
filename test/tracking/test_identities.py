"""Swaps are mended and returns recognised, from looks alone."""

import numpy as np
import pytest

from r2t2_ros.geometry.body import PARTS
from r2t2_ros.settings.tracking import TrackingSettings
from r2t2_ros.tracking.appearance import BINS
from r2t2_ros.tracking.identities import Identities
from r2t2_ros.tracking.person import Person

RED, BLUE, GREEN = 3 * np.random.default_rng(0).dirichlet([0.2] * BINS, (3, 2, PARTS)).astype("f4")


class Room:
    def __init__(self, **settings):
        self.identities, self.time = Identities(), 0.0
        self.settings = TrackingSettings(**settings)

    def enter(self, x):
        identity = self.identities.new(RED, self.time)
        person = Person(np.array([x, 0, 0, 1.75]), np.eye(2), identity, 1.0)
        person.judge([1.0, 1.0], 0.3)
        return person

    def show(self, looks, seconds):
        for _ in range(round(seconds / 0.25)):
            for person, look in looks.items():
                self.identities.learn(person, look, self.time, 0.25)
            self.identities.review(list(looks), self.time, self.settings)
            self.time += 0.25
        return [person.identity.id for person in looks]


def test_a_swap_is_mended():
    room = Room()
    a, b = room.enter(0), room.enter(0.6)
    assert room.show({a: RED, b: BLUE}, 10) == [1, 2]
    assert room.show({a: BLUE, b: RED}, 1.5) == [2, 1]


def test_clothes_changed_in_view_keep_the_id_and_are_learnt():
    room = Room()
    a, b = room.enter(0), room.enter(3)
    room.show({a: RED, b: BLUE}, 10)
    assert room.show({a: GREEN, b: BLUE}, 40) == [1, 2]
    room.identities.release(a)
    room.time += 30
    assert room.show({room.enter(6): GREEN}, 0.25) == [1]


@pytest.mark.parametrize(
    ("look", "away", "settings", "known"),
    [
        (RED, 30, {}, True),
        (BLUE, 30, {}, False),
        (RED, 0.25, {}, False),  # No one is that fast.
        (RED, 30, {"memory": 10.0}, False),
        (RED, 30, {"gallery": 0}, False),
        (RED, 30, {"colour": False}, False),
    ],
)
def test_a_return_by_another_door(look, away, settings, known):
    room = Room(**settings)
    first = room.enter(0)
    room.show({first: RED}, 10)
    room.identities.release(first)
    room.time += away
    assert room.show({room.enter(8): look}, 0.25) == [1 if known else 2]
