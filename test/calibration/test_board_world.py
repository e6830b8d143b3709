"""A board whose result does not fit the scene's former world."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from r2t2_ros import InputWarning, load_scene
from r2t2_ros.calibration.estimate.board import calibrate_board


def test_an_area_that_no_longer_holds_is_warned_of(demo):
    scene = load_scene(demo)
    scene = replace(scene, cameras=scene.cameras[:1])  # One pose cannot tell how to align.
    squares = np.kron(np.indices((5, 6)).sum(axis=0) % 2, np.full((40, 40), 255)).astype(np.uint8)
    picture = cv2.cvtColor(
        np.pad(squares, ((92,), (136,)), constant_values=255), cv2.COLOR_GRAY2BGR
    )
    with pytest.warns(InputWarning, match="origin is now on the board"):
        calibrate_board(scene, (5, 4), 0.2, [picture])
