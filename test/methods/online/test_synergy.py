"""The parts of synergy-cuts."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from r2t2_ros import InputError
from r2t2_ros.data import FOREGROUND, TrackState
from r2t2_ros.geometry.grid import VoxelGrid
from r2t2_ros.methods import make_tracker
from r2t2_ros.methods.synergy.cuts import cut
from r2t2_ros.methods.synergy.maps import SynergyMaps, clutter
from r2t2_ros.tracking.stage import Tracking

METHOD = "synergy-cuts"
GRID = VoxelGrid((0.0, 0.0, 0.0), (0.1, 0.1, 0.2), (60, 40, 10))


def energies(labels, synergy, bonds):
    """For labellings [n, time, y, x, plane]: the bonds cut, less the synergy taken."""
    total = -(labels * synergy).sum(axis=(1, 2, 3, 4))
    walled = np.pad(labels, [(0, 0), (0, 0), (1, 1), (1, 1), (1, 1)])
    for axis in range(4):
        parted = np.abs(np.diff(walled, axis=axis + 1)).sum(axis=(2, 3, 4))
        total = total + parted @ bonds[: parted.shape[1], axis]
    return total


@pytest.mark.parametrize("seed", range(12))
def test_the_cut_is_the_best_of_all_labellings(seed):
    random = np.random.default_rng(seed)
    synergy = (random.integers(-6, 22, (3, 2, 2, 1)) / 8).astype(np.float32)
    bonds = random.integers(0, 8, (3, 4)) / (4, 8, 8, 64 / 2)
    labels = np.zeros((1, *synergy.shape), int)
    labels.ravel()[cut(synergy, bonds)[0]] = 1
    every = np.reshape(list(product((0, 1), repeat=12)), (-1, *synergy.shape))
    assert energies(labels, synergy, bonds)[0] == pytest.approx(
        energies(every, synergy, bonds).min()
    )


def test_the_cut_bridges_a_weak_frame_and_drops_a_speck():
    synergy = np.full((5, 20, 20, 6), -3, np.float32)
    synergy[:, 2:8, 2:8], synergy[:, 12:18, 12:18] = 2, 2
    synergy[2, 2:8, 2:8], synergy[1, 15, 4, 3] = -0.1, 1
    nodes, segments = cut(synergy, np.full((5, 4), 0.25))
    assert len(set(segments)) == 2
    assert np.ravel_multi_index((2, 5, 5, 3), synergy.shape) in nodes
    assert np.ravel_multi_index((1, 15, 4, 3), synergy.shape) not in nodes
    assert len(cut(-np.abs(synergy), np.full((5, 4), 0.25))[0]) == 0


def test_synergy_is_where_the_person_is_and_grows_with_the_cameras(theatre):
    views = theatre.frame([(2.05, 1.55)]).views
    four, two, one = (SynergyMaps(GRID).fuse(views[:n], 0.45) for n in (4, 2, 1))
    assert np.argwhere(four > 0).mean(axis=0) == pytest.approx((15, 20, 4), abs=0.5)
    assert four[15, 20, 4] > two[15, 20, 4] > 0 > one.max()


def test_a_cluttered_view_counts_for_less(theatre):
    views = theatre.frame([(2.05, 1.55)]).views
    blank = np.zeros_like(views[0].mask)
    striped = blank.copy()
    striped[::2, :40] = striped[:, -60::20] = striped[:20, ::2] = FOREGROUND
    striped[110:] = np.arange(200) // 10 % 2 * FOREGROUND
    assert clutter(striped) > 0.2 > clutter(blank) == 0
    vetoes = [(replace(views[0], mask=mask), *views[1:]) for mask in (blank, striped)]
    clean, cluttered = (SynergyMaps(GRID).fuse(v, 0.45)[15, 20, 4] for v in vetoes)
    assert clean < 0 < cluttered


def test_windows_answer_late_from_the_first_frame_on_and_fill_gaps(theatre):
    film = theatre.film(lambda t: [] if 1.25 < t < 1.55 else [(1 + t, 2)], 2.4)
    tracking = Tracking(theatre.scene(METHOD), make_tracker)
    answers = [tracking.step(frame, None) for frame in film] + [tracking.finish()]
    assert [len(answer) for answer in answers if answer] == [11, 10, 3]
    tracks = [track for answer in answers for found in answer for track in found.tracks]
    assert [track.id for track in tracks] == [1] * 24
    assert tracks[14].state is TrackState.OCCLUDED
    assert tracks[14].position[:2] == pytest.approx((2.4, 2), abs=0.1)


def test_too_fine_a_grid_is_refused(theatre):
    with pytest.raises(InputError, match=r"synergy\.cell"):
        Tracking(
            theatre.scene(METHOD, settings={"synergy.cell": 0.02, "synergy.planes": 64}),
            make_tracker,
        )
