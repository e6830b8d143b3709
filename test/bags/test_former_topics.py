"""The first release made `cafe` of a `café` with a decomposed accent. Its bags still open."""

import pytest
from bags.recorded import COUNT, record, rig_messages

from r2t2_ros import InputError, load_scene
from r2t2_ros.sync.bag import read_bag


def read(folder, name, recorded_as):
    text = f"cameras: [{{name: {name}}}, {{name: c1}}]"
    (folder / "scene.yaml").write_text(text, encoding="utf-8")
    messages = [(topic.replace("c0", recorded_as), *rest) for topic, *rest in rig_messages()]
    return list(read_bag(load_scene(folder), record(folder / "bag", messages))[1])


@pytest.mark.parametrize("recorded_as", ["caf", "cafe"])
def test_a_decomposed_name_is_found_under_either_topic(tmp_path, recorded_as):
    assert sum(all(frames.views) for frames in read(tmp_path, "cafe\u0301", recorded_as)) == COUNT


def test_a_composed_name_takes_no_other_camera_for_its_own(tmp_path):
    with pytest.raises(InputError, match="no images on /caf/image_raw"):
        read(tmp_path, "caf\u00e9", "cafe")


def test_names_that_only_their_decomposed_accents_tell_apart_keep_their_topics(tmp_path):
    text = "cameras: [{name: sala\u0301}, {name: sale\u0301}]"
    (tmp_path / "scene.yaml").write_text(text, encoding="utf-8")
    assert [c.topic for c in load_scene(tmp_path).cameras] == ["/sala/image_raw", "/sale/image_raw"]


def test_a_name_stays_as_it_was_typed(tmp_path):
    (tmp_path / "scene.yaml").write_text("cameras: [{name: cafe\u0301}]", encoding="utf-8")
    (entry,) = load_scene(tmp_path).cameras
    assert (entry.name, entry.topic) == ("cafe\u0301", "/caf/image_raw")
