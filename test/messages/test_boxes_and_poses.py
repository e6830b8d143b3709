"""Other detectors' messages, and TF over time."""

from types import SimpleNamespace as Fields

import numpy as np
import pytest

from r2t2_ros import InputError, InputWarning
from r2t2_ros.geometry.camera import Camera
from r2t2_ros.io.bags.writer import make
from r2t2_ros.messages.basics import header, to_stamp
from r2t2_ros.messages.boxes import BoxReader, boxes_message
from r2t2_ros.messages.transforms import Transforms, camera_poses_message
from r2t2_ros.scene import SceneCamera
from r2t2_ros.sync.camera_input import CameraInput

LENS = Camera([[500, 0, 320], [0, 500, 240], [0, 0, 1]], np.eye(3), np.zeros(3), (640, 480))
ROWS = np.array([[10.0, 20, 30, 90, 0.8]])


def of_class(name, rows=ROWS):
    message = boxes_message(make, header(make, 0, "eye_optical"), rows)
    for found in message.detections:
        found.results[0].hypothesis.class_id = name
    return message


def at(time, x):
    pose = np.eye(4)
    pose[0, 3] = x
    return camera_poses_message(make, to_stamp(time), "map", {"eye_optical": LENS.placed(pose)})


@pytest.mark.parametrize(("name", "count"), [("person", 1), ("Person", 1), ("0", 1), ("15", 0)])
def test_only_people_are_kept(name, count):
    np.testing.assert_allclose(BoxReader("person,0").read(of_class(name)), ROWS[:count])


def test_yolo_ros_has_its_own_fields():
    box = Fields(center=Fields(position=Fields(x=25, y=65)), size=Fields(x=30, y=90))
    message = Fields(detections=[Fields(class_name="person", score=0.8, bbox=box)])
    np.testing.assert_allclose(BoxReader("person,0").read(message), ROWS)


def test_a_topic_that_never_has_a_person_is_reported_with_its_classes():
    with pytest.raises(InputError, match=r"classes 15.*detector\.classes"):
        BoxReader("person,0").read(of_class("15", ROWS.repeat(200, axis=0)))


def test_boxes_in_shares_or_in_other_pixels_are_scaled():
    entry = SceneCamera("eye", LENS, detections_topic="/boxes", box_size=(320, 240))
    camera, scale = CameraInput(entry, "map", Transforms(), "0"), np.array([320, 240, 320, 240, 1])
    for rows in (ROWS, ROWS / scale):
        np.testing.assert_allclose(camera.boxes(of_class("0", rows))[0], ROWS * (2, 2, 2, 2, 1))


def test_a_moving_camera_has_the_pose_of_its_stamp_and_none_while_tf_is_late():
    transforms = Transforms()
    entry = SceneCamera("eye", lens=LENS, frame="eye_optical", moving=True)
    camera = CameraInput(entry, "map", transforms)
    for time in (1.0, 1.5, 2.0):
        transforms.add(at(time, 2 * time))
    assert [camera.calibration(to_stamp(t)).centre[0] for t in (1.2, 2.1)] == pytest.approx(
        [2.4, 4.2]
    )
    with pytest.raises(InputError, match="late or missing"):
        camera.calibration(to_stamp(2.5))


def test_a_fixed_camera_whose_tf_moves_is_reported():
    transforms = Transforms()
    camera = CameraInput(SceneCamera("eye", lens=LENS, frame="eye_optical"), "map", transforms)
    with pytest.warns(InputWarning, match="'eye': it is taken as fixed, but its TF moves"):
        for step in range(5):
            transforms.add(at(step, step / 10))
            camera.calibration()
