"""Loading the background from before a turn into a camera that is corrected already."""

import pytest

from benchmarks.camera_faults import FAULTS, with_fault
from r2t2_ros.calibration.lenses import angle_between
from r2t2_ros.health.stage import Health
from r2t2_ros.segmentation.stage import Segmentation


def test_the_other_cameras_undo_the_second_correction(scene, clip):
    given, segmentation = scene.cameras[1].calibration, Segmentation(scene)
    health, segmenter = Health(scene, segmentation.cameras, quiet=True), segmentation.cameras[1]
    old = segmenter.background()
    for place, frames in enumerate(
        with_fault(clip, 1, given, FAULTS["turned by 3°"], range(3, 50))
    ):
        if place == 12:
            segmenter.restart(old)
            health.start_over()
        health.compare(segmentation.step(health.screen(frames)), ())
    assert angle_between(segmenter.corrected, given) == pytest.approx(3, abs=0.2)
