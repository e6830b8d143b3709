import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from r2t2_ros.settings.stages import SyncSettings
from r2t2_ros.sync.clocks import Clocks
from r2t2_ros.sync.synchroniser import Shot, Synchroniser

TICK = 0.005


def camera(fps=20, phase=0.0, delay=0.01, seconds=4, offset=0.0, silent=(0, 0)):
    """The arrival and stamp of each picture."""
    times = np.arange(round(seconds * fps)) / fps + phase
    return [(t + delay, t + offset) for t in times if not silent[0] <= t < silent[1]]


def run(cameras, **settings):
    """The synchroniser, and each group as the time it left and its shots' times."""
    settings = SyncSettings(**settings)
    synchroniser, clocks = Synchroniser(len(cameras), settings), Clocks(len(cameras))
    events = [(at, index, stamp) for index, shots in enumerate(cameras) for at, stamp in shots]
    events += [(at, -1, 0) for at in np.arange(0, max(events)[0] + 3, TICK)]
    groups = []
    for now, index, stamp in sorted(events):
        time = None if index < 0 else clocks.time(index, stamp, now, settings.max_offset)
        if time is not None:
            synchroniser.add(index, Shot(time, now, None))
        for group in synchroniser.due(now):
            groups.append([now, *(shot.time if shot else math.nan for shot in group.shots)])
    table = np.reshape(groups, (-1, len(cameras) + 1))
    return table[:, 0], table[:, 1:], synchroniser, clocks


def whole(times):
    return np.isfinite(times).all(axis=1)


def test_triggered_cameras_leave_with_the_last_picture():
    left, times, *_ = run([camera(delay=d) for d in (0.01, 0.03, 0.02, 0.04)])
    assert len(times) == 80 and not np.ptp(times, axis=1).any()
    assert np.allclose(left - times[:, 0], 0.04)


@given(st.lists(st.floats(0, 0.0499), min_size=2, max_size=6))
def test_free_running_cameras_settle_into_whole_sets(phases):
    _, times, *_ = run([camera(phase=phase, seconds=2) for phase in phases])
    assert len(times) >= 38 and whole(times[8:-1]).all()
    assert np.ptp(times[8:-1], axis=1).max() < 0.05


@pytest.mark.parametrize("starter", [0, 3])
def test_a_camera_that_starts_a_picture_later_costs_the_others_nothing(starter):
    cameras = [camera(50, seconds=0.2) for _ in range(4)]
    cameras[starter] = camera(50, delay=0.005, seconds=0.2)[1:]
    synchroniser, groups = Synchroniser(4, SyncSettings()), []
    for now, stamp, index in sorted((*s, i) for i, own in enumerate(cameras) for s in own):
        synchroniser.add(index, Shot(stamp, now, None))
        groups += synchroniser.due(now)
    assert not any(lane.late or lane.alone for lane in synchroniser.lanes)
    assert [group.lead.time for group in groups] == pytest.approx(np.arange(10) / 50)


def test_a_slow_camera_does_not_hold_up_the_fast_ones():
    left, times, *_ = run([camera(30), camera(30), camera(10)])
    assert len(times) == 120 and np.isfinite(times[:, 2]).sum() == 40
    assert (left - times[:, 0])[40:].max() < 0.02


def test_uneven_steps_keep_their_sets():
    shots = [(t / 4, t) for t in np.cumsum([0.4, 0.4, 0.2] * 20)]
    _, times, *_ = run([[(at + n * 1e-3, t) for at, t in shots] for n in range(4)])
    assert len(times) == 60 and not np.ptp(times, axis=1).any()


@pytest.mark.parametrize("dead", [0, 3])
def test_a_dead_camera_costs_one_short_pause_and_rejoins(dead):
    cameras = [camera(silent=(1, 2) if n == dead else (0, 0)) for n in range(4)]
    left, times, *_ = run(cameras)
    assert len(times) == 80 and np.diff(left).max() < 0.2
    assert (left - times[:, 1])[26:39].max() < 0.011
    assert whole(times[41:]).all()


def test_nothing_leaves_below_the_quorum_and_output_resumes():
    _, times, *_ = run([camera(), camera(silent=(1, 2))], quorum=2)
    assert len(times) == 60 and whole(times).all()
    assert len(run([camera(), *[camera(silent=(1, 2))] * 2])[1]) == 60


def test_by_default_even_a_rig_of_two_outlives_a_camera():
    left, times, *_ = run([camera(), camera(silent=(1, 2))])
    assert len(times) >= 79 and np.diff(left).max() < 0.3 and whole(times[41:]).all()


def test_a_delayed_camera_is_counted_late_until_the_deadline_is_raised():
    cameras = [camera(), camera(), camera(delay=0.3)]
    _, times, synchroniser, clocks = run(cameras)
    assert len(times) == 80 and synchroniser.lanes[2].late > 70
    assert clocks.offset(2) == pytest.approx(-0.29)
    assert whole(run(cameras, deadline=0.4)[1]).sum() == 80


@pytest.mark.parametrize("offset", [-3600, 5])
@pytest.mark.parametrize("count", [2, 4])
def test_a_clock_that_is_far_off_is_measured_and_corrected(offset, count):
    _, times, _, clocks = run([camera(offset=offset), *[camera()] * (count - 1)])
    assert clocks.offset(0) == pytest.approx(offset) and clocks.offset(1) == pytest.approx(0)
    assert whole(times).sum() >= 75 and np.ptp(times[5:], axis=1).max() < 1e-3


@pytest.mark.parametrize("stamp", [0.0, 17.0])
@pytest.mark.parametrize("frozen", [1, 3])
def test_stamps_that_stand_still_give_way_to_arrival(stamp, frozen):
    stuck = [(at, stamp) for at, _ in camera()]
    _, times, *_ = run([stuck] * frozen + [camera()] * (3 - frozen))
    assert whole(times).sum() >= 77 and np.allclose(np.diff(times[3:, 0]), 0.05)


def test_a_picture_sent_twice_is_used_once():
    twice = sorted([*camera(), (1.02, 1.0)])
    _, times, *_ = run([twice, camera()])
    assert len(times) == 80 and not np.ptp(times, axis=1).any()


@pytest.mark.parametrize("seconds", [0.8, 10])
def test_a_looping_recording_loses_nothing(seconds):
    loops = [(at + n * seconds, t) for n in range(3) for at, t in camera(seconds=seconds)]
    _, times, _, clocks = run([loops] * 4)
    assert whole(times).sum() == len(loops)
    assert not any(clock.correction for clock in clocks.cameras)


def test_stamps_that_leap_together_are_left_alone():
    leaps = [(at, 2000 * t) for at, t in camera()]
    _, times, _, clocks = run([leaps] * 4)
    assert whole(times).sum() == 80 and not any(clock.correction for clock in clocks.cameras)


def test_exact_and_approximate_need_every_camera():
    cameras = [camera(), camera(phase=0.004), camera(silent=(1, 2))]
    assert len(run(cameras, policy="exact")[1]) == 0
    _, times, *_ = run(cameras, policy="approximate")
    assert len(times) == 60 and np.ptp(times, axis=1).max() < 0.005
    assert len(run([camera(), camera(delay=0.5)], policy="exact")[1]) == 80
