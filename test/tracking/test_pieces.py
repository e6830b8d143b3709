"""The odds that one piece of a track follows another, by places and times alone."""

import numpy as np

from r2t2_ros.settings.tracking import TrackingSettings
from r2t2_ros.tracking.identity.pieces import IN_MID_TRACK, PIECE, prior


def odds_of(ends, bodies, held):
    """For pasts that ended at some times, and a future of body 1 that starts 5 m away at 100 s."""
    pieces = np.zeros(len(ends) + 1, PIECE)
    pieces["body"], pieces["end"] = [*bodies, 1], [*ends, 101]
    pieces["start"] = pieces["end"] - 1
    pieces["first"]["held"] = pieces["last"]["held"] = held
    pieces["first"]["place"][-1] = 5, 0
    settings = TrackingSettings(memory=100)
    return prior(pieces, np.arange(len(ends)), np.array([len(ends)]), settings)[:, 0]


def test_someone_whom_a_body_was_taken_for_long_ago_has_no_better_claim_to_it_than_others():
    just_now, long_ago, another = odds_of([100, 85, 85], [1, 1, 2], IN_MID_TRACK)
    assert just_now > 3 and long_ago == another < 0


def test_a_newcomer_is_rather_someone_who_was_just_lost_than_one_who_left_long_ago():
    lately, long_ago = odds_of([95, 20], [2, 3], 0)
    assert 0 > lately > long_ago + 0.5
