"""The paths of TF frames in a bag, such as a robot's."""

import math
from collections import deque
from contextlib import suppress
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..errors import InputError
from ..geometry.trajectory import Numbers, pose_at
from ..io.bags.reader import BagFile
from ..messages.basics import SECOND, stamp_of
from ..messages.transforms import Transforms
from ..scene import Scene
from .bag_probe import tf_topics

_STEP = 0.04  # seconds between the poses that are kept, at least
_LATENESS = 2.0  # seconds by which one link of a chain may come after another


def frame_path(bag: BagFile, frame: str, world: str) -> tuple[list[float], list[Numbers]]:
    """Rising times, and the frame's pose on the floor at each. Empty if TF does not tell them."""
    transforms, moves = Transforms(), list[Any]()
    parents: dict[str, str] = {}
    for topic, _, message in bag.messages(tf_topics(bag)):
        for link in message.transforms if message else ():
            parents[link.child_frame_id.lstrip("/")] = link.header.frame_id.lstrip("/")
            if topic == "/tf":
                moves.append(link)
            else:
                transforms.add(SimpleNamespace(transforms=[link]), static=True)
    between = _ancestors(frame, parents) ^ _ancestors(world, parents)
    moves = sorted((m for m in moves if m.child_frame_id.lstrip("/") in between), key=stamp_of)
    due = deque(stamp_of(link) / SECOND for link in moves)
    times: list[float] = []
    poses: list[Numbers] = []

    def note_until(end: float) -> None:
        while due and due[0] < end:
            time = due.popleft()
            if not times or time - times[-1] >= _STEP:
                with suppress(InputError):
                    poses.append(_on_floor(transforms.pose(frame, world, time)))
                    times.append(time)

    for link in moves:
        note_until(stamp_of(link) / SECOND - _LATENESS)
        transforms.add(SimpleNamespace(transforms=[link]))
    note_until(math.inf)
    return times, poses


def with_frame_poses(scene: Scene, bag: BagFile) -> Scene:
    """The scene, with its moving zones following the bag's TF."""
    if not scene.moving_zones:
        return scene
    world = scene.settings.outputs.frame
    paths = {zone.frame: frame_path(bag, zone.frame, world) for zone in scene.moving_zones}
    known = {frame: path for frame, path in paths.items() if path[0]}
    return replace(
        scene,
        frame_pose=lambda frame, time: pose_at(*known[frame], time) if frame in known else None,
    )


def _ancestors(frame: str, parents: dict[str, str]) -> set[str]:
    """A frame and those above it."""
    found = set()
    while frame not in found:
        found.add(frame)
        frame = parents.get(frame, frame)
    return found


def _on_floor(pose: np.ndarray) -> Numbers:
    half = math.atan2(pose[1, 0], pose[0, 0]) / 2
    return *pose[:2, 3].tolist(), 0.0, 0.0, 0.0, math.sin(half), math.cos(half)
