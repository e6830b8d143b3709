"""What the people show of running cameras: who is wrong, and which correction is right."""

from dataclasses import replace

import numpy as np
import pytest
from calibration.rigs import corner_rig, footage_of
from health.running import faulty, run

from benchmarks.camera_faults import FAULTS, bumped, lagging, noisy, with_fault, zoomed_by
from r2t2_ros import FrameSet, Pipeline
from r2t2_ros.agreement.changes import angle_between, zoom_between, zoomed
from r2t2_ros.agreement.rig import RigAgreement
from r2t2_ros.health.people import PeopleLog
from r2t2_ros.health.verdicts import is_better
from r2t2_ros.pipeline import FrontEnd


def there_and_back(clip):
    """Three times as long, as the people also walk backwards."""
    return [
        FrameSet(i, i / 5, tuple(replace(view, time=None) for view in frames.views))
        for i, frames in enumerate([*clip, *clip[::-1], *clip])
    ]


def miscalibrated(scene, *degrees):
    return scene.with_calibrations(
        [None, bumped(scene.cameras[1].calibration, *degrees), None, None]
    )


@pytest.mark.parametrize("degrees", [(0, 5, 0), pytest.param((-4, 0, 0), marks=pytest.mark.long)])
def test_an_error_of_aim_is_corrected_and_no_other_camera_is_named(scene, clip, degrees):
    pipeline = Pipeline(miscalibrated(scene, *degrees))
    states, _, said = run(pipeline, clip)
    assert states[-1] == "corrected" and "turned by" in said[-1]
    assert all("camera 'c1'" in words for words in said)
    assert angle_between(pipeline.front_end.health[1].corrected, scene.cameras[1].calibration) < 1


@pytest.mark.long
def test_without_corrections_it_is_set_aside_and_its_angle_is_told(scene, clip):
    pipeline = Pipeline(miscalibrated(scene, 0, 5, 0).with_settings({"health.correct": False}))
    assert run(pipeline, clip)[0][-1] == "disagrees"
    assert "turned by" in pipeline.front_end.health[1].remedy
    assert [health.level for health in pipeline.front_end.health] == [0, 2, 0, 0]


def test_cameras_that_all_send_the_middle_of_their_views_get_longer_lenses(scene, clip):
    true = [entry.calibration for entry in scene.cameras]
    pipeline = Pipeline(scene.with_calibrations([zoomed(camera, 0.75) for camera in true]))
    _, _, said = run(pipeline, clip)
    found = [
        zoom_between(c, h.corrected) for c, h in zip(true, pipeline.front_end.health, strict=True)
    ]
    assert (
        found == pytest.approx([1] * 4, abs=0.06) and "of the view that was calibrated" in said[0]
    )


def test_a_camera_that_lags_disagrees_within_five_seconds_until_it_has_caught_up(scene, clip):
    late = faulty(scene, there_and_back(clip)[:120], lagging(15), range(55, 90))
    states, _, said = run(Pipeline(scene), late)
    assert set(states[55 + 25 : 90]) == {"disagrees"} and states[-1] == "ok"
    assert "disagrees" in said[0] and all("'c1'" in words for words in said)


@pytest.mark.long
def test_of_two_cameras_that_contradict_each_other_neither_is_set_aside(scene, clip):
    pair = replace(scene, cameras=miscalibrated(scene, 0, 15, 0).cameras[:2])
    frames = [replace(f, views=f.views[:2]) for f in there_and_back(clip)]
    states, _, said = run(Pipeline(pair.with_settings({"health.correct": False})), frames)
    assert set(states) == {"ok", "doubtful"} and "cameras do not agree" in said[0]


def test_a_camera_behind_furniture_is_never_left_out(scene, clip):
    def behind_a_desk_and_a_pillar(camera, past, _):
        picture = past[-1].copy()
        picture[95:, :130], picture[:, 150:180] = past[0][95:, :130], past[0][:, 150:180]
        return noisy(picture, len(past))

    furnished = faulty(scene, clip, behind_a_desk_and_a_pillar, range(len(clip)))
    results = list(map(Pipeline(scene).advance, furnished))
    assert not any(result.observations.set_aside for result in results)
    assert not any(camera.level for result in results for camera in result.cameras)


@pytest.mark.parametrize("recalibrated", [False, True])
def test_the_others_tell_whether_a_turn_before_the_start_is_calibrated(scene, clip, recalibrated):
    turned = faulty(scene, clip[:30], FAULTS["turned by 3°"], range(30))
    true = bumped(scene.cameras[1].calibration, 0, 3, 0)
    pipeline = Pipeline(scene.with_calibrations([None, true if recalibrated else None, None, None]))
    states, _, said = run(pipeline, turned)
    assert angle_between(pipeline.advance(turned[-1]).observations.views[1].camera, true) < 0.15
    assert states[-1] == ("ok" if recalibrated else "corrected")
    assert ("corrected" in states) != recalibrated and "doubtful" in states
    assert any("of an earlier view" in words for words in said) == recalibrated


def test_loading_the_background_from_before_a_turn_does_not_correct_it_twice(scene, clip):
    given, front_end = scene.cameras[1].calibration, FrontEnd.quiet(scene)
    camera = front_end.cameras[1]
    old = camera.segmenter.background()
    for place, frames in enumerate(
        with_fault(clip[:20], 1, given, FAULTS["turned by 3°"], range(3, 20))
    ):
        if place == 12:
            camera.restart(old)
        front_end.step(frames)
    assert angle_between(camera.health.corrected, given) == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("heights", [(1.65, 1.75, 1.85), (1.1, 1.2, 1.3)])
def test_one_camera_takes_another_tilt_only_if_its_people_confirm_it(heights):
    true = corner_rig()[0]
    footage = footage_of([true], heights)
    for degrees in ((3, 0, 0), (-3, 0, 0)):
        wrong = bumped(true, *degrees)
        assert not is_better(RigAgreement((true,), footage), 0, {0: wrong})
        if heights[0] > 1.5:
            assert is_better(RigAgreement((wrong,), footage), 0, {0: true})


@pytest.mark.parametrize("lead", [-2, 0, 2])
def test_a_zoom_that_camera_info_tells_is_followed_with_the_background(scene, clip, lead):
    given, front_end = scene.cameras[1].calibration, FrontEnd.quiet(scene)
    camera, new = front_end.cameras[1], zoomed(given, 1.3)
    for place, frames in enumerate(with_fault(clip[:16], 1, given, zoomed_by(1.3), range(6, 16))):
        if place == 6 - lead:
            camera.segmenter.calibration = new
        found = camera.segment(camera.screen(frames.views[1], frames.time), frames.time, ())
    assert camera.health.state == "ok" and zoom_between(new, found.camera) == pytest.approx(1)
    assert 0.01 < np.mean(found.mask == 255) < 0.2


@pytest.mark.parametrize(("absorbed", "denies"), [(True, False), (False, True)])
def test_a_camera_does_not_deny_what_it_has_absorbed_as_a_thing(scene, clip, absorbed, denies):
    pipeline, log = Pipeline(scene), PeopleLog(range(4), scene.occluders)
    for frames in clip:
        seen = pipeline.advance(frames).observations
        own = seen.views[1]
        if frames.time >= 13:
            own = replace(own, mask=0 * own.mask, things=own.mask if absorbed else None)
        log.take(replace(seen, views=(seen.views[0], own, *seen.views[2:])))
    assert (log.rig(log.cameras).testimony(13).denied_share > 0.12) == denies
