"""Bags whose files were renamed, lost, compressed or described wrongly."""

import shutil

import pytest
import yaml
from bags.recorded import COUNT, RIG, START, record, rig_messages

from r2t2_ros import InputError, InputWarning
from r2t2_ros.calibration.draft import draft_scene
from r2t2_ros.io.bags.folder import Unpacker
from r2t2_ros.io.bags.reader import BagFile
from r2t2_ros.io.bags.writer import make
from r2t2_ros.messages.images import image_message

pytestmark = pytest.mark.filterwarnings("error::r2t2_ros.InputWarning")
TOPIC = "/c0/image_raw/compressed"
STORAGES = pytest.mark.parametrize("storage", ["mcap", "sqlite3"])


def times(path):
    found = list(BagFile(path).messages([TOPIC]))
    assert all(message is not None for _, _, message in found)
    return [time for _, time, _ in found]


def edit_metadata(bag, change):
    content = yaml.safe_load((bag / "metadata.yaml").read_text())
    change(content["rosbag2_bagfile_information"])
    (bag / "metadata.yaml").write_text(yaml.safe_dump(content))


def storage_of(bag):
    return next(file for file in bag.iterdir() if file.name != "metadata.yaml")


@STORAGES
def test_the_metadatas_qos_hides_no_topic(tmp_path, storage):
    def change(metadata):
        qos = {t["topic_metadata"]["offered_qos_profiles"] for t in metadata[key]}
        for topic in metadata[key]:
            topic["topic_metadata"]["offered_qos_profiles"] = max(qos, key=len)

    key, bag = "topics_with_message_count", record(tmp_path / "bag", rig_messages(), storage)
    edit_metadata(bag, change)
    assert len(times(bag)) == COUNT


@STORAGES
@pytest.mark.parametrize("name", ["hall{}", "hall.bag", "50% #2?{}"])
def test_a_renamed_file_is_whole(tmp_path, storage, name):
    file = storage_of(bag := record(tmp_path / "bag", rig_messages(), storage))
    file = file.rename(bag / name.format(file.suffix))
    assert len(times(bag)) == len(times(file)) == COUNT


def test_split_files_are_read_in_order_of_time_and_a_lost_one_is_named(tmp_path):
    bag, messages = record(tmp_path / "bag", rig_messages()), list(rig_messages())
    storage_of(bag).unlink()
    edit_metadata(bag, lambda metadata: metadata.update(relative_file_paths=["0.mcap", "1.mcap"]))
    for name, early in (("0", True), ("1", False)):
        part = record(tmp_path / name, [m for m in messages if (m[1] < START + 0.95) == early])
        shutil.move(storage_of(part), bag / f"{name}.mcap")
    whole = times(bag)
    (bag / "0.mcap").rename(bag / "z.mcap")
    assert times(bag) == whole == sorted(whole) and len(whole) == COUNT
    (bag / "z.mcap").unlink()
    with pytest.warns(InputWarning, match=r"only 20 of the 30 .*; 0\.mcap is missing"):
        assert times(bag) == whole[10:]


@STORAGES
@pytest.mark.parametrize("compression", ["message", "file"])
def test_a_compressed_bag_needs_no_metadata(tmp_path, storage, compression):
    bag = record(tmp_path / "bag", rig_messages(), storage, compression)
    assert len(times(bag)) == len(times(storage_of(bag))) == COUNT
    assert [camera["name"] for camera in draft_scene(bag).content["cameras"]] == list(RIG)
    (bag / "metadata.yaml").unlink()
    with pytest.warns(InputWarning, match="no usable metadata.yaml"):
        assert len(times(bag)) == COUNT


def test_a_compressed_file_is_unpacked_once(tmp_path, monkeypatch):
    bag, calls = record(tmp_path / "bag", rig_messages(), compression="file"), []
    usual = Unpacker._unpacked
    monkeypatch.setattr(Unpacker, "_unpacked", lambda *given: calls.append(1) or usual(*given))
    assert times(bag) == times(bag) and len(calls) == 1


def test_a_compressed_file_that_is_cut_gives_what_it_holds(tmp_path):
    file = storage_of(record(tmp_path / "bag", rig_messages(300), compression="file"))
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.warns(InputWarning, match="cut short"):
        assert 50 < len(times(file.parent)) < 300


def test_fewer_messages_than_the_index_counts_are_told(tmp_path):
    file = storage_of(record(tmp_path / "bag", rig_messages()))
    content = file.read_bytes()
    middle = len(content) // 2
    file.write_bytes(content[:middle] + b"\xff" * 3000 + content[middle + 3000 :])
    with pytest.warns(InputWarning, match=rf"is damaged.*of the 30 messages on {TOPIC}"):
        list(BagFile(file).messages([TOPIC]))


def with_other_topics(*topics):
    for topic, time, message in rig_messages(2):
        yield topic, time, message
        for other in topics if topic == TOPIC else ():
            image = image_message(make, message.header, message.data[:256].reshape(16, 16))
            image.encoding = "16UC1" if other.startswith("/c0/range") else "mono8"
            yield other, time, message if "/image_raw/" in other else image


def test_init_drafts_each_colour_camera_once(tmp_path):
    others = ["/c0/image_raw/zstd", "/c0/image_raw/compressedDepth", "/c0/image_rect"]
    others += ["/c0/depth/image_rect_raw", "/c0/range/image_raw"]
    draft = draft_scene(record(tmp_path / "bag", with_other_topics(*others, "/c0/mask")))
    first, second = draft.content["cameras"]
    assert (first["topic"], first["mask_topic"], second["name"]) == (TOPIC, "/c0/mask", "c1")
    assert all(other in draft.notes[0] for other in others)


def test_init_says_why_no_topic_will_do(tmp_path):
    messages = [m for m in with_other_topics("/c0/range/image") if "image_raw" not in m[0]]
    with pytest.raises(InputError, match=r"no image topic.*as depth.*/c0/range/image"):
        draft_scene(record(tmp_path / "bag", messages))
