"""The sync node, against cameras that behave and misbehave."""

import signal
from contextlib import contextmanager

import cv2
import numpy as np
import pytest
from messages.calibration_cases import CAMERA, CASES, POINTS, info_and_tf
from messages.camera_formats import ENCODINGS, compressed_fields, expected, gradient, image_fields
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from ros.harness import EPOCH, demo_content, new_namespace, running, write_scene

from r2t2_ros.messages.basics import SECOND, header, stamp_of
from r2t2_ros.messages.stages import Frames
from r2t2_ros.nodes.base.ros import make
from r2t2_ros.sync.report import ERROR, OK, WARN

STEP = SECOND // 10
RAW, PACKED = "sensor_msgs/Image", "sensor_msgs/CompressedImage"


class Rig:
    """c0 and c3 are plain, c1 is compressed, and c2 is best effort and of another size."""

    def __init__(self, probe, scene, processes):
        self.probe, self.scene, self.processes, self.now = probe, scene, processes, EPOCH
        self.sets = probe.watch("frames", "r2t2_ros/FrameSet")
        self.cameras = [
            probe.publisher("c0/image_raw"),
            probe.publisher("c1/image_raw/compressed", PACKED),
            probe.publisher("c2/image_raw", reliability=ReliabilityPolicy.BEST_EFFORT),
            probe.publisher("c3/image_raw"),
        ]
        self._fields = [image_fields(gradient()), compressed_fields(gradient())]
        self._fields += [image_fields(gradient(128, 96)), image_fields(gradient())]
        self.settle()

    def send(self, fields=None, stamps=None, without=()):
        self.now += STEP
        for index, publisher in enumerate(self.cameras):
            if index not in without:
                head = header(make, (stamps or {}).get(index, self.now), "")
                content = (fields or {}).get(index, self._fields[index])
                publisher.publish(make(PACKED if index == 1 else RAW, header=head, **content))

    def step(self, **changes):
        """The views of the frame set that one round of pictures makes."""
        self.send(**changes)
        message = self.probe.until(
            lambda: next((m for m in self.sets if stamp_of(m) == self.now), 0)
        )
        self.sets.clear()
        return Frames.read(message, self.scene).frames.views

    def settle(self, **changes):
        """Send until five sets in a row are whole."""
        self.sets.clear()
        self.probe.until(
            lambda: [len(m.views) for m in self.sets[-5:]] == [4] * 5,
            lambda: self.send(**{key: value() for key, value in changes.items()}),
            period=0.1,
        )

    def reliability(self, topic):
        found = self.probe.node.get_subscriptions_info_by_topic(f"{self.probe.namespace}/{topic}")
        return [info.qos_profile.reliability for info in found]


@contextmanager
def sync_node(demo, folder, settings):
    namespace = new_namespace()
    scene = write_scene(folder, demo_content(demo, namespace))
    with running(scene, namespace, settings) as (processes, probe):
        processes.start("sync")
        yield Rig(probe, scene, processes)


@pytest.fixture(scope="module")
def rig(ros, demo, tmp_path_factory):
    with sync_node(demo, tmp_path_factory.mktemp("cameras"), {"sync.deadline": 0.7}) as rig:
        yield rig


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_encoding_arrives_with_padded_big_endian_rows(rig, encoding):
    views = rig.step(fields={0: image_fields(gradient(), encoding, padding=6, big_endian=True)})
    assert cv2.absdiff(views[0].image, expected(gradient(), encoding)).max() <= 4


def test_compressed_best_effort_and_larger_cameras_join_the_others(rig):
    views = rig.step(fields={3: image_fields(gradient(1024, 768))})
    assert [view.image.shape[1] for view in views] == [64, 64, 128, 512]
    assert cv2.absdiff(views[1].image, gradient()).max() <= 8


def test_qos_follows_the_publisher_and_can_be_overridden(rig):
    assert rig.reliability("c0/image_raw") == [ReliabilityPolicy.RELIABLE]
    assert rig.reliability("c2/image_raw") == [ReliabilityPolicy.BEST_EFFORT]
    assert rig.probe.set("sync", "sync.reliability", "best_effort").successful
    rig.probe.until(lambda: rig.reliability("c0/image_raw") == [ReliabilityPolicy.BEST_EFFORT])
    rig.probe.set("sync", "sync.reliability", "reliable")
    assert rig.probe.status("sync: camera c2", lambda words, _: "best effort" in words)[0] == ERROR
    rig.probe.set("sync", "sync.reliability", "auto")
    rig.probe.until(lambda: rig.reliability("c2/image_raw") == [ReliabilityPolicy.BEST_EFFORT])
    rig.settle()


def test_a_bad_image_costs_that_frame_only(rig):
    cut = {**image_fields(gradient()), "data": np.zeros(10, np.uint8)}
    garbled = {"format": "jpeg", "data": np.arange(99, dtype=np.uint8)}
    assert [bool(view) for view in rig.step(fields={0: cut, 1: garbled})] == [0, 0, 1, 1]
    assert all(rig.step())
    _, _, values = rig.probe.status("sync: camera c0", lambda _, v: v["dropped: unusable"] != "0")
    assert values["dropped: unusable"] == "1"
    unknown = {0: {**cut, "encoding": "xyz9"}}
    rig.probe.status(
        "sync: camera c0", lambda words, _: "'xyz9'" in words, lambda: rig.send(unknown)
    )
    rig.settle()


def test_a_dead_camera_is_reported_and_rejoins(rig):
    for _ in range(5):
        assert [bool(view) for view in rig.step(without=[0])] == [0, 1, 1, 1]
    level, _, values = rig.probe.status(
        "sync: camera c0", lambda words, _: "nothing arrives" in words
    )
    assert level == ERROR and float(values["rate (Hz)"]) == 0
    rig.settle()
    assert rig.probe.status("sync: camera c0", lambda words, _: words == "OK", rig.send)[0] == OK


def test_a_camera_at_half_the_rate_joins_every_other_set(rig):
    rig.settle()
    seen = [bool(rig.step(without=[3] * (n % 2))[3]) for n in range(3)]
    assert seen == [True, False, True]


def test_a_clock_that_is_off_is_reported_and_corrected(rig):
    def early():
        return {3: rig.now + STEP + 3600 * SECOND}

    rig.settle(stamps=early)
    level, words, values = rig.probe.status(
        "sync: camera c3", lambda words, _: "clock" in words, lambda: rig.send(stamps=early())
    )
    assert level == WARN and "+3600 s" in words
    assert float(values["clock offset (s)"]) == pytest.approx(3600, abs=0.5)
    rig.settle()


def test_zero_stamps_are_replaced_and_reported(rig):
    zeros = dict.fromkeys(range(4), 0)
    rig.settle(stamps=lambda: zeros)
    stamps = [stamp_of(message) for message in rig.sets[-5:]]
    assert stamps == sorted(set(stamps))
    rig.probe.status("sync: camera c1", lambda w, _: "zero" in w, lambda: rig.send(stamps=zeros))
    rig.settle()


def test_stamps_may_start_over(rig):
    rig.now -= 60 * SECOND
    assert all(rig.step()) and all(rig.step())


def test_overload_drops_the_old_frames(rig):
    rig.settle()
    process = rig.processes.running["sync"]
    process.send_signal(signal.SIGSTOP)
    try:
        for _ in range(60):
            rig.send()
        rig.sets.clear()
    finally:
        process.send_signal(signal.SIGCONT)
    rig.probe.until(lambda: rig.sets and stamp_of(rig.sets[-1]) == rig.now)
    assert len(rig.sets) < 30


@pytest.mark.parametrize("policy", ["exact", "approximate"])
def test_the_policies_of_message_filters_need_every_camera(ros, demo, tmp_path, policy):
    with sync_node(demo, tmp_path, {"sync.policy": policy}) as rig:
        assert all(rig.step())
        start = rig.now
        rig.now += SECOND
        rig.send(without=[2])
        rig.probe.pause(0.1)
        rig.now += SECOND
        rig.send(stamps={1: rig.now + STEP + SECOND // 1000})
        rig.probe.pause(0.1)
        rig.now += SECOND
        rig.send()
        rig.probe.until(lambda: rig.sets and stamp_of(rig.sets[-1]) == rig.now)
        rounds = [(stamp_of(message) - start) // SECOND for message in rig.sets]
        assert rounds == ([3] if policy == "exact" else [2, 3])


def test_calibrations_come_from_camera_info_and_tf(ros, tmp_path):
    namespace, faults = new_namespace(), ["uncalibrated", "unplaced", "mistyped", "absent"]
    cases = {**CASES, "unplaced": CASES["plain"]}
    cases["uncalibrated"] = CASES["plain"]._replace(fields={"k": np.zeros(9), "p": np.zeros(12)})
    entries = [
        {
            "name": name,
            "topic": f"{namespace}/{name}/image_{'rect' if name == 'rectified' else 'raw'}",
        }
        for name in (*CASES, *faults)
    ]
    scene = write_scene(tmp_path, {"cameras": entries})
    with running(scene, namespace, {"sync.deadline": 0.5}) as (processes, probe):
        processes.start("sync")
        sets, rounds = probe.watch("frames", "r2t2_ros/FrameSet"), iter(range(10**6))
        latched = {"durability": DurabilityPolicy.TRANSIENT_LOCAL}
        probe.publisher("mistyped/image_raw", "std_msgs/String")
        cameras, moving = [], probe.publisher("/tf", "tf2_msgs/TFMessage")
        for entry in scene.cameras:
            if case := cases.get(entry.name):
                info, tf = info_and_tf(make, case, f"{namespace[1:]}_{entry.name}")
                probe.publisher(entry.info_topic, "sensor_msgs/CameraInfo", **latched).publish(info)
                if entry.name == "plain":
                    on_tf = tf
                elif entry.name != "unplaced":
                    probe.publisher("/tf_static", "tf2_msgs/TFMessage", **latched).publish(tf)
                cameras.append((probe.publisher(entry.topic), image_fields(gradient(*case.size))))

        def send():
            head = header(make, EPOCH + next(rounds) * STEP, "")
            moving.publish(on_tf)
            for publisher, fields in cameras:
                publisher.publish(make(RAW, header=head, **fields))

        probe.until(lambda: sets and len(sets[-1].views) == len(CASES), send, period=0.1)
        for case, camera in zip(CASES.values(), Frames.read(sets[-1], scene).cameras, strict=False):
            assert np.abs(camera.project(POINTS) - case.pixels).max() < 1e-6
            assert np.allclose(camera.centre, CAMERA.centre)
        causes = ("zero K", "TF does not link", "carries std_msgs/msg/String", "no one publishes")
        for name, cause in zip(faults, causes, strict=True):
            said = probe.status(f"sync: camera {name}", lambda words, _, c=cause: c in words, send)
            assert said[0] == ERROR
