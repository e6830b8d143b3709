"""People and measurements for the tests of the tracker's steps."""

import numpy as np

from r2t2_ros.geometry.body import PARTS
from r2t2_ros.tracking.appearance import BINS
from r2t2_ros.tracking.measurement import Measurement
from r2t2_ros.tracking.update import start

RED, BLUE, GREEN = 3 * np.random.default_rng(0).dirichlet([0.2] * BINS, (3, 2, PARTS)).astype("f4")


def measured(x, y=0.0, top=1.75, size=1.75, scores=(1.0, 1.0), colour=RED):
    return Measurement(
        np.array([x, y, 0, top, size], float), np.eye(2) * 0.01, dict(enumerate(scores)), colour
    )


def person_at(x, y=0.0, number=1, time=0.0, speed=0.0, confirmed=False, **more):
    person = start(number, measured(x, y, **more), time, 0.25)
    person.state[0, 2], person.confirmed = speed, confirmed
    return person
