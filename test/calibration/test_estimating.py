"""Cameras from floor points, from a board and from a walk."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from calibration.rigs import (
    SIZE,
    aimed,
    blank_sources,
    corner_rig,
    footage_of,
    laid_onto,
    pose_errors,
    scene_of,
)

from r2t2_ros import FrameSet, InputError, InputWarning, View, load_scene
from r2t2_ros.calibration.estimate.board import calibrate_board
from r2t2_ros.calibration.estimate.points import calibrate_points
from r2t2_ros.calibration.estimate.walk import calibrate_walk, read_sightings
from r2t2_ros.calibration.people.footage import watch
from r2t2_ros.io.calibration.read import read_calibration
from r2t2_ros.simulation import SCENES, Simulation

RIG = corner_rig()
FLOOR = np.array([(x, y, 0.0) for x in (1, 2.5, 4, 5.5, 7) for y in (0, 2, 4)])


def lens_only(camera):
    return {"size": camera.size, "matrix": camera.matrix, "distortion": camera.distortion}


def point_file(folder, camera, points=FLOOR, change=lambda rows: rows):
    points = points[camera.sees(points)]
    pixels = camera.project(points) + np.random.default_rng(0).normal(0, 0.3, (len(points), 2))
    rows = change(np.hstack([pixels, points]))
    lines = ["camera,u,v,x,y,z", *("c0," + ",".join(f"{v:.2f}" for v in row) for row in rows)]
    (folder / "points.csv").write_text("\n".join(lines))
    return folder / "points.csv"


@pytest.mark.parametrize("known", [True, False])
@pytest.mark.parametrize("camera", RIG[:2])
def test_points_with_and_without_intrinsics(tmp_path, camera, known):
    scene = scene_of(tmp_path, [lens_only(camera) if known else None], blank_sources(tmp_path))
    result = calibrate_points(scene, point_file(tmp_path, camera))
    distance, angle = pose_errors(result.cameras, [camera])
    assert distance < (0.02 if known else 0.06) and angle < 0.4 and "px rms" in result.residuals[0]
    assert result.cameras[0].matrix[0, 0] == pytest.approx(camera.matrix[0, 0], rel=0.02)


def test_point_files_as_spreadsheets_save_them(tmp_path):
    scene, path = scene_of(tmp_path, [lens_only(RIG[0])]), point_file(tmp_path, RIG[0])
    plain = calibrate_points(scene, path).cameras
    text = path.read_text().upper().replace(",", ";").replace(".", ",").replace("\n", "\r\n;;\r\n")
    path.write_bytes(f"Floor marks\r\n{text}".encode("utf-8-sig"))
    assert calibrate_points(scene, path).cameras == plain


def test_a_wrong_point_is_named_and_does_little_harm(tmp_path):
    def slip(rows):
        rows[3, 2] += 1
        return rows

    scene = scene_of(tmp_path, [None], blank_sources(tmp_path))
    with pytest.warns(InputWarning, match="line 5 is"):
        result = calibrate_points(scene, point_file(tmp_path, RIG[0], change=slip))
    assert pose_errors(result.cameras, RIG[:1])[0] < 0.1


@pytest.mark.parametrize(
    ("reason", "change"),
    [
        ("at least 5", lambda rows: rows[:4]),
        ("one line", lambda rows: rows[rows[:, 3] == 2]),
        ("below the floor", lambda rows: rows[:, [0, 1, 3, 2, 4]]),
        ("outside the picture", lambda rows: rows * (3, 3, 1, 1, 1)),
    ],
)
def test_points_that_cannot_work(tmp_path, reason, change):
    scene = scene_of(tmp_path, [None], blank_sources(tmp_path))
    with pytest.raises(InputError, match=reason):
        calibrate_points(scene, point_file(tmp_path, RIG[0], change=change))


def test_points_seen_from_straight_above_do_not_tell_the_focal_length(tmp_path):
    overhead = aimed((4, 2, 7), (4, 2, 0), distortion=())
    scene = scene_of(tmp_path, [None], blank_sources(tmp_path))
    with pytest.raises(InputError, match="do not tell the focal length"):
        calibrate_points(scene, point_file(tmp_path, overhead))


def board_picture(camera, counts, square=0.2, corner=(2.8, 1.5)):
    """A board on a blotchy floor."""
    pixels = np.dstack(np.meshgrid(*map(np.arange, SIZE)))
    rays = camera.rays(pixels)
    floor = camera.centre[:2] - camera.centre[2] * rays[..., :2] / np.minimum(rays[..., 2:], -0.01)
    blotches = np.random.default_rng(0).uniform(80, 140, (60, 60)).astype(np.float32)
    top = cv2.resize(blotches, (1200, 1200), interpolation=cv2.INTER_CUBIC)  # 1 cm a pixel
    cells = (np.dstack(np.meshgrid(*[np.arange(1200) / 100 - 1.995] * 2)) - corner) / square + 1
    top[((cells > -0.6) & (cells < np.add(counts, 1.6))).all(axis=-1)] = 235
    on_board = ((cells > 0) & (cells < np.add(counts, 1))).all(axis=-1)
    top[on_board & (np.floor(cells).sum(axis=-1) % 2 == 0)] = 20
    where = ((floor + 1.995) * 100).astype(np.float32)
    return cv2.remap(cv2.GaussianBlur(top, (0, 0), 1), where, None, cv2.INTER_LINEAR).astype("u1")


@pytest.mark.parametrize("counts", [(7, 5), (7, 4)])
def test_a_board_gives_opposite_cameras_one_world(tmp_path, counts):
    rig, sources = RIG[:3], [tmp_path / f"{i}.png" for i in range(3)]
    for camera, source in zip(rig, sources, strict=True):
        cv2.imwrite(str(source), board_picture(camera, counts))
    scene = scene_of(tmp_path, map(lens_only, rig))
    found = calibrate_board(scene, counts, 0.2, sources).cameras
    distance, angle = pose_errors(laid_onto(found, rig), rig)
    assert distance < 0.06 and angle < 0.6
    spun = calibrate_board(scene, counts, 0.2, sources, turn=["c2"]).cameras
    assert np.linalg.norm(spun[2].centre - found[2].centre) > 8


def test_no_board(tmp_path):
    scene = scene_of(tmp_path, [None], blank_sources(tmp_path))
    with pytest.raises(InputError, match="'c0' shows no board with 8×6"):
        calibrate_board(scene, (8, 6), 0.1, [scene.cameras[0].source])


def test_the_board_of_utrecht(data):
    scene = load_scene(data / "utrecht_seated")
    sources = [entry.source.with_name("checkerboard.avi") for entry in scene.cameras]
    found = calibrate_board(scene, (8, 6), 0.115, sources).cameras
    distance, angle = pose_errors(found, [entry.calibration for entry in scene.cameras])
    assert distance < 0.25 and angle < 1.2


@pytest.mark.filterwarnings("ignore:.*focal length is uncertain")
def test_a_walk_clicked_by_hand(tmp_path):
    lines = ["camera,frame,head_u,head_v,foot_u,foot_v"]
    for index, seen in enumerate(footage_of(RIG, heights=(1.8,), noise=0.5).sightings):
        rows = np.column_stack([np.round(seen.time * 5), seen.ends.reshape(-1, 4)])
        lines += [f"c{index}," + ",".join(map(str, row)) for row in rows if row[0] % 2 == 0]
    (tmp_path / "walk.csv").write_text("\n".join(lines))
    scene = scene_of(tmp_path, [None] * 4, blank_sources(tmp_path))
    result = calibrate_walk(scene, read_sightings(scene, tmp_path / "walk.csv"), 1.8)
    distance, angle = pose_errors(laid_onto(result.cameras, RIG), RIG)
    assert distance < 0.1 and angle < 1 and result.new_world
    assert result.cameras[0].centre[:2] == pytest.approx((0, 0), abs=1e-9)


def test_a_walk_keeps_known_lenses_and_the_former_world(tmp_path):
    result = calibrate_walk(scene_of(tmp_path, RIG), footage_of(RIG, (1.8,)).sightings, 1.8)
    assert pose_errors(result.cameras, RIG)[0] < 0.1 and not result.new_world
    assert np.allclose(result.cameras[1].matrix, RIG[1].matrix)


def test_walks_that_cannot_work(tmp_path):
    scene, (first, second) = scene_of(tmp_path, RIG[:2]), footage_of(RIG[:2], (1.8,)).sightings
    with pytest.raises(InputError, match="'c1' sees a whole, upright person in 0"):
        calibrate_walk(scene, [first, second.only(second.time < 0)], 1.8)
    with pytest.raises(InputError, match="'c1' shares too little"):
        calibrate_walk(scene, [first.only(first.time < 20), second.only(second.time > 20)], 1.8)


def test_the_simulated_walk_with_unknown_lenses(tmp_path):
    simulation = Simulation(replace(SCENES["walk"], noise=0.0), scale=0.5)
    true = [read_calibration(c.calibration(), "", tmp_path) for c in simulation.true_cameras]
    frames = [
        FrameSet(n, t, tuple(View(mask=simulation.render_with_mask(c, t)[1]) for c in range(4)))
        for n, t in enumerate(simulation.times()[::5])
    ]
    scene = scene_of(tmp_path, [None] * 4)
    footage = watch(scene, frames, 0, 100)
    found = calibrate_walk(scene, footage.sightings, 1.75, footage.pictures).cameras
    distance, angle = pose_errors(laid_onto(found, true), true)
    assert distance < 0.1 and angle < 1
