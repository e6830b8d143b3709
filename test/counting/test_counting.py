"""Counting in zones and on lines, from paths that are given point by point."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros import InputWarning, Scene, Track, TrackState
from r2t2_ros.counting import Counting
from r2t2_ros.data import TrackSet
from r2t2_ros.geometry.region import Region
from r2t2_ros.scene import Line, Zone

DOOR = Line("door", (0, 4), (2, 4))
DESK = Zone("desk", "count", Region.box((5, 7), (0, 2)))


def counting(zones=(DESK,), lines=(DOOR,)):
    return Counting(Scene(Path("s.yaml"), (), zones=zones, lines=lines))


def person(number, x, y, vy=0.0):
    motion = np.array([x, y, 1.0]), np.array([0, vy, 0.0])
    return Track(0, 0.0, number, *motion, np.eye(3), 1.8, 1.0, TrackState.CONFIRMED, 0.0)


def events(counter, *points, start=0.0, step=0.5):
    """Those of one person's path, in which None is a frame without the person."""
    frames = (
        TrackSet(n, start + n * step, () if point is None else (person(1, *point),))
        for n, point in enumerate(points)
    )
    return [event for found in frames for event in counter.step(found)]


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([(1, 3), (1, 5)], "left"),
        ([(1, 5), (1, 4), (1, 3)], "right"),
        ([(1, 3), (1, 5), (1, 3)], "left right"),
        ([(1, 3), *[(1, 3.8), (1, 4.2)] * 9, (1, 5)], "left"),
        ([(1, 3), *[(1, 3.8), (1, 4.2)] * 9, (1, 3)], ""),
        ([(3, 3), (3, 5)], ""),
        ([(1, 3), (3, 3.9), (3, 4.1), (1, 5), (1, 3)], "right"),
        ([(-2, 3), (4, 5)], "left"),
        ([(1, 3), None, (1, 5)], "left"),
        ([(1, 3), *[None] * 9, (1, 5)], ""),
        ([(1, 3.9, 1.2), (1, 4.5)], "left"),
        ([(1, 4.1, 1.2), (1, 4.7)], ""),
        ([(1, 3.9), (1, 4.1), (1, 5)], ""),
        ([(1, 3), (1, 4.1, 1.2), None, (1, 5)], "left"),
        ([(1, 3), (1, 3.9, 1.2), None], ""),
        ([(1, 3), (1, 4.1), None], ""),
    ],
)
def test_crossings(points, expected):
    found = events(counting(), *points)
    assert " ".join(event.kind.removeprefix("cross_") for event in found) == expected


def test_left_is_as_seen_from_the_first_point():
    (event,) = events(counting(lines=[Line("l", (0, 0), (0, 9))]), (1, 3), (-1, 3))
    assert event == (1, 0.5, 1, "l", "cross_left")


@given(st.lists(st.floats(2, 6), max_size=40))
def test_however_someone_wavers_the_net_count_is_one(ys):
    counter = counting()
    events(counter, *((1, y) for y in (3, *ys, 5)))
    assert counter.summary()[1].cross_left - counter.summary()[1].cross_right == 1


def test_visits_and_dwell_times_and_an_edge_that_does_not_chatter():
    counter = counting()
    xs = (4, 5.1, 4.9, 5.1, 4, 4, 6, 6)
    found = events(counter, *((x, 1) for x in xs))
    assert [(e.frame, e.kind) for e in found] == [(1, "enter"), (4, "leave"), (6, "enter")]
    desk = counter.summary()[0]
    assert (desk.inside, desk.visits, desk.most_inside) == (1, 2, 1)
    assert (desk.total_dwell, desk.mean_dwell, desk.longest_dwell) == (2, 1, 1.5)
    assert counter.end_tracks() == [(7, 3.5, 1, "desk", "leave")]
    assert counter.end_tracks() == [] and counter.summary()[0].inside == 0


@pytest.mark.parametrize("later", [100, -100])
def test_a_pause_or_a_clock_step_is_no_dwell_time_and_no_crossing(later):
    counter = counting()
    events(counter, (6, 1), (6, 1))
    assert events(counter, (-1, 5), start=later) == [(1, 0.5, 1, "desk", "leave")]
    assert counter.summary()[0].total_dwell == 0.5


def test_a_line_on_the_edge_of_the_area_is_doubted():
    with pytest.warns(InputWarning, match="'door' will miss people"):
        Counting(Scene(Path("s.yaml"), (), Region.box((0, 9), (0, 4.1)), lines=(DOOR,)))


def test_entry_zones_are_counted_and_exclusion_zones_are_not():
    zones = [Zone(kind, kind, DESK.region) for kind in ("entry", "exclude")]
    assert [event.zone for event in events(counting(zones), (6, 1))] == ["entry"]
