"""A scene in a robot's map: placing it, its scale, zones that follow the robot, and bags."""

import re

import numpy as np
import pytest
from calibration.rigs import footage_of, laid_onto, pose_errors, scene_of, wandering
from calibration.test_commands import RIG, run
from calibration.test_estimating import board_picture, lens_only, point_file

from r2t2_ros import FrameSet, InputError, InputWarning, View, load_scene
from r2t2_ros.calibration.estimate.placement import Placement, from_path, from_points
from r2t2_ros.calibration.estimate.walk import Distance, calibrate_walk
from r2t2_ros.io.bags.reader import BagFile
from r2t2_ros.io.bags.writer import make, new_bag, write_frames
from r2t2_ros.messages.basics import header, heading, to_stamp
from r2t2_ros.messages.transforms import TF_TYPE, transform_message
from r2t2_ros.sync.frame_paths import with_frame_poses

TRUE = Placement.given(12.0, -3.0, 120.0)
TIMES = np.arange(0, 30, 0.2)
ROBOT = {"name": "robot", "frame": "base_link", "x": [-0.2, 0.8], "y": [-0.3, 0.3]}
ZONES = [
    {"name": "west", "x": [0, 1], "y": [0, 4]},
    {"name": "door", "kind": "line", "points": [[0, 4], [7, 4]]},
    ROBOT,
]


def assert_placed(folder, within):
    placed = load_scene(folder / "placed.yaml")
    cameras = [entry.calibration for entry in placed.cameras]
    assert pose_errors(cameras, map(TRUE.of_camera, RIG))[0] < within
    return placed


def link(time, parent, child, place, direction=(1, 0)):
    head = header(make, to_stamp(time), parent)
    moved = transform_message(make, head, child, [*place, 0], heading(make, direction))
    return make(TF_TYPE, transforms=[moved])


def write_drive(path, places):
    """As Nav2 has it, `map` to `odom` is stamped a second ahead."""
    with new_bag(path) as bag:
        bag.write("/tf_static", 0, link(0, "base_footprint", "base_link", (0, 0)))
        for time in np.arange(-1, 31, 0.5):
            bag.write("/tf", time, link(time + 1, "map", "odom", (5, 5)))
        for time, place in zip(TIMES, places, strict=True):
            bag.write("/tf", time, link(time, "odom", "base_footprint", place - 5, (0, 1)))


def test_origin_and_yaw_move_the_cameras_the_area_and_the_zones_alike(tmp_path):
    scene = scene_of(tmp_path, RIG, zones=ZONES)
    run("calibrate", "place", scene.path, "--origin", 10, -3, "--yaw", 90, "--out", tmp_path / "p")
    placed = load_scene(tmp_path / "p")
    for old, new in zip(scene.cameras, placed.cameras, strict=True):
        pixel = old.calibration.project([3, 1, 0.5])
        assert new.calibration.project([9, 0, 0.5]) == pytest.approx(pixel, abs=0.01)
    assert np.allclose([placed.area.low, placed.area.high], [(6, -3), (10, 4)])
    assert np.allclose([placed.zones[0].region.low, placed.lines[0].end], [(6, -3), (6, 4)])
    assert np.allclose(placed.moving_zones[0].region.corners, scene.moving_zones[0].region.corners)


def write_pairs(folder, points, targets):
    rows = np.hstack([points, targets])
    np.savetxt(folder / "pairs.csv", rows, delimiter=",", header="x,y,map_x,map_y", comments="")
    return folder / "pairs.csv"


def test_matched_points(tmp_path):
    points = np.array([(0.0, 0), (7, 0), (6, 4), (1, 3)])
    targets, out = TRUE.of_points(points), tmp_path / "placed.yaml"
    pairs = write_pairs(tmp_path, points, targets)
    run("calibrate", "place", scene_of(tmp_path, RIG).path, "--points", pairs, "--out", out)
    assert_placed(tmp_path, 0.005)
    with pytest.raises(InputError, match="mirrored"):
        from_points(write_pairs(tmp_path, points[:, ::-1], targets))
    with pytest.raises(InputError, match="two or more"):
        from_points(write_pairs(tmp_path, points[:1], targets[:1]))
    with pytest.warns(InputWarning) as said:
        from_points(write_pairs(tmp_path, points * 1.2, targets))
    assert "0.83 times" in str(said[0].message) and "line" in str(said[1].message)


def test_a_robot_among_people_is_found_by_its_path_in_tf(tmp_path):
    rng, lines = np.random.default_rng(0), ["frame,time,id,x,y"]
    for who in range(3):
        places = wandering(TIMES, who) + rng.normal(0, 0.04, (len(TIMES), 2))
        lines += [f"{i},{TIMES[i]},{who},{x},{y}" for i, (x, y) in enumerate(places)]
    (tmp_path / "tracks.csv").write_text("\n".join(lines))
    write_drive(tmp_path / "bag", TRUE.of_points(wandering(TIMES, 1)))
    common = ["calibrate", "place", scene_of(tmp_path, RIG).path, "--bag", tmp_path / "bag"]
    common += ["--tracks", tmp_path / "tracks.csv", "--out", tmp_path / "placed.yaml"]
    run(*common, "--frame", "base_link")
    assert_placed(tmp_path, 0.04)
    with pytest.raises(InputError, match="does not show 'base' moving in 'map'"):
        run(*common, "--frame", "base")


@pytest.mark.parametrize(
    ("words", "seen", "path", "delay"),
    [
        ("clock of the pictures", wandering(TIMES, 0), wandering(TIMES, 0), 1000),
        ("nothing that the cameras saw", wandering(TIMES, 0), wandering(TIMES / 2, 1), 0),
        ("too straight", *[np.column_stack([TIMES / 5, 0 * TIMES + 2])] * 2, 0),
    ],
)
def test_paths_that_tell_nothing(tmp_path, words, seen, path, delay):
    poses = [(x, y, 0, 0, 0, 0, 1) for x, y in TRUE.of_points(path)]
    sightings = zip(TIMES, seen[:, None], strict=True)
    with pytest.raises(InputError, match=words):
        from_path(scene_of(tmp_path, RIG), sightings, list(TIMES + delay), poses, "the path")


def test_a_zone_follows_the_robot_in_a_bag(tmp_path):
    scene, places = scene_of(tmp_path, RIG, zones=ZONES), wandering(TIMES, 1)
    write_drive(tmp_path / "bag", places)
    following = with_frame_poses(scene, BagFile(tmp_path / "bag"))
    around = places[20] + [(0, 0.6), (0.6, 0)]  # It faces along y.
    assert following.reports(around, TIMES[20]).tolist() == [False, True]
    for unknown, time in ((following, 100.0), (scene, TIMES[20])):
        with pytest.warns(InputWarning, match="zone 'robot' excludes nothing"):
            assert unknown.reports(around, time).all()


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ({**ROBOT, "kind": "count"}, "must be exclude"),
        ({**ROBOT, "radius": 0.4}, "one shape"),
        ({"frame": "base_link"}, "one shape"),
        ({"frame": "base_link", "radius": 400}, "in metres"),
        ({"frame": "base link", "radius": 1}, "name of a TF frame"),
        ({"radius": 1}, "add the `frame`"),
    ],
)
def test_bad_moving_zones(tmp_path, zone, words):
    with pytest.raises(InputError, match=words):
        scene_of(tmp_path, RIG, zones=[zone])


@pytest.mark.parametrize("other", ["c2", "floor"])
def test_a_measured_distance_scales_a_walk(tmp_path, other):
    scene = scene_of(tmp_path, map(lens_only, RIG))
    metres = np.linalg.norm(RIG[0].centre - RIG[2].centre) if other == "c2" else RIG[0].centre[2]
    sightings = footage_of(RIG, (1.55,), seconds=20, noise=0.5).sightings
    result = calibrate_walk(
        scene, sightings, 1.75, (), Distance.between(scene, other, "c0", metres)
    )
    assert pose_errors(laid_onto(result.cameras, RIG), RIG)[0] < 0.1
    assert re.search(r"1\.5[4-6] m tall", result.notes[0])
    with pytest.raises(InputError, match="name two of the cameras"):
        Distance.between(scene, other, "c9", metres)


def test_board_and_points_take_pictures_and_lenses_from_a_bag(tmp_path):
    views = tuple(View(board_picture(camera, (7, 4))) for camera in RIG[:1])
    with new_bag(tmp_path / "bag") as bag:
        write_frames(bag, scene_of(tmp_path, RIG[:1]), [FrameSet(0, 1.0, views)], "png")
    draft, out = scene_of(tmp_path, [None]).path, tmp_path / "out.yaml"
    for mode in (
        ["board", draft, "--corners", "7x4", "--square", 0.2],
        ["points", draft, point_file(tmp_path, RIG[0])],
    ):
        run("calibrate", *mode, "--bag", tmp_path / "bag", "--out", out)
        found = load_scene(out).cameras[0].calibration
        assert np.allclose(found.matrix, RIG[0].matrix)
        assert found.centre[2] == pytest.approx(RIG[0].centre[2], abs=0.06)
