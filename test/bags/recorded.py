"""Small bags, as a rig of two cameras would have recorded them."""

import numpy as np
from calibration.rigs import corner_rig
from messages.camera_formats import gradient
from rosbags import rosbag2

from r2t2_ros.io.bags.writer import BagWriter, make
from r2t2_ros.messages.basics import header, to_stamp
from r2t2_ros.messages.camera_info import camera_info_message
from r2t2_ros.messages.images import compressed_message
from r2t2_ros.messages.transforms import camera_poses_message

RIG = {f"c{i}": camera.resized((64, 48)) for i, camera in enumerate(corner_rig()[:2])}
START, COUNT, STEP = 1000.0, 30, 0.1


def poses(time, cameras):
    frames = {f"{name}_optical": camera for name, camera in cameras.items()}
    return camera_poses_message(make, to_stamp(time), "map", frames)


def rig_messages(count=COUNT, static=RIG):
    """Topic, time and message."""
    yield "/tf_static", START, poses(START, static)
    for time in START + STEP * np.arange(count):
        for name, camera in RIG.items():
            head = header(make, to_stamp(time), f"{name}_optical")
            yield f"/{name}/camera_info", time, camera_info_message(make, head, camera)
            jpeg = compressed_message(make, head, gradient(), "jpeg")
            yield f"/{name}/image_raw/compressed", time, jpeg


def record(path, messages, storage="mcap", compression="none"):
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
    mode = rosbag2.CompressionMode[compression.upper()]
    writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
    with writer:
        bag = BagWriter(writer)
        for message in sorted(messages, key=lambda message: message[1]):
            bag.write(*message)
    return path
