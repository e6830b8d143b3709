"""Swaps are undone and returns recognised, from appearance alone."""

from itertools import count

import pytest
from tracking.people import BLUE, GREEN, RED, measured, person_at

from r2t2_ros.settings.tracking import TrackingSettings
from r2t2_ros.tracking.reidentification import Reidentifier
from r2t2_ros.tracking.update import update


class Room:
    def __init__(self, **settings):
        self.reidentify, self.time, self.numbers = Reidentifier(), 0.0, count(1)
        self.settings = TrackingSettings(**settings)

    def enter(self, x):
        return person_at(
            x, number=next(self.numbers), time=self.time, confirmed=True, colour=0 * RED
        )

    def leave(self, person):
        self.reidentify([], [person], self.time - 0.25, self.settings)

    def show(self, colours, seconds):
        for _ in range(round(seconds / 0.25)):
            for person, colour in colours.items():
                update(person, measured(*person.place, colour=colour), self.time, 0.25)
            self.reidentify(list(colours), [], self.time, self.settings)
            self.time += 0.25
        return [person.identity.id for person in colours]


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
    room.leave(a)
    room.time += 30
    assert room.show({room.enter(6): GREEN}, 0.25) == [1]


@pytest.mark.parametrize(
    ("colour", "away", "settings", "known"),
    [
        (RED, 30, {}, True),
        (BLUE, 30, {}, False),
        (RED, 0.25, {}, False),  # No one is that fast.
        (RED, 30, {"memory": 10.0}, False),
        (BLUE, 30, {"reid_threshold": 1.0}, True),
        (RED, 30, {"reid_threshold": 0.0}, False),
        (RED, 30, {"gallery": 0}, False),
        (RED, 30, {"colour": False}, False),
    ],
)
def test_a_return_by_another_door(colour, away, settings, known):
    room = Room(**settings)
    first = room.enter(0)
    room.show({first: RED}, 10)
    room.leave(first)
    room.time += away
    assert room.show({room.enter(8): colour}, 0.25) == [1 if known else 2]


def test_one_who_appears_where_another_just_vanished_is_that_one_even_without_colour():
    room = Room(colour=False)
    first = room.enter(0)
    room.show({first: RED}, 5)
    room.leave(first)
    assert room.show({room.enter(0.2): BLUE}, 0.25) == [1]


def test_a_hidden_body_gives_its_identity_to_a_newcomer_who_looks_like_it():
    room = Room()
    first = room.enter(0)
    room.show({first: RED}, 10)
    update(first, None, room.time, 0.25)
    second = room.enter(1)
    update(second, measured(1), room.time, 0.25)
    room.reidentify([first, second], [], room.time, room.settings)
    assert (first.identity.id, second.identity.id) == (2, 1)
