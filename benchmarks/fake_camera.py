"""A camera driver for benchmarks: `python -m benchmarks.fake_camera SCENE NAME FPS FIRST`.

It plays its video from frame FIRST, forwards and backwards for ever. Pictures are chosen and
stamped by the computer's clock, so all such cameras agree as if they had one trigger.
"""

import math
import sys
import time
from itertools import islice

import rclpy
from rclpy.signals import SignalHandlerOptions

from r2t2_ros import load_scene
from r2t2_ros.io.sources import open_source
from r2t2_ros.messages.basics import SECOND, header
from r2t2_ros.messages.images import image_message
from r2t2_ros.nodes.base.ros import PICTURES, make, message_type


def main(scene_file: str, name: str, fps: int, first: int) -> None:
    (entry,) = (entry for entry in load_scene(scene_file).cameras if entry.name == name)
    pictures = islice(open_source(entry.source).pictures(), first, None)
    messages = [image_message(make, header(make, 0, name), picture) for _, picture in pictures]
    messages += messages[-2:0:-1]
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    node = rclpy.create_node(f"driver_{name}")
    publisher = node.create_publisher(message_type("sensor_msgs/Image"), entry.topic, PICTURES)
    tick = 0
    try:
        while True:
            tick = max(tick + 1, math.floor(time.time() * fps))
            time.sleep(max(tick / fps - time.time(), 0))
            message = messages[tick % len(messages)]
            message.header = header(make, tick * SECOND // fps, name)
            publisher.publish(message)
    except KeyboardInterrupt:
        rclpy.shutdown()


if __name__ == "__main__":
    main(*sys.argv[1:3], *map(int, sys.argv[3:]))
