"""Drafting a scene's cameras from a bag."""

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..io.bags.reader import BagFile
from ..scene.checks import SUPPLY_POSE
from ..sync.bag_cameras import bag_cameras
from ..sync.bag_probe import image_topics


def draft_cameras(path: Path) -> tuple[list[dict[str, Any]], list[str]]:
    """The entries under `cameras`, and what their user should see to."""
    bag = BagFile(path)
    cameras, entries, notes = bag_cameras(bag), [], []
    used = {topic for found, _ in cameras for topic in found.topics.values()}
    if others := ", ".join(topic for topic in image_topics(bag) if topic not in used):
        notes.append(f"Left out, as depth, as zstd or as a camera's second form: {others}.")
    if not cameras:
        remedy = "Record the cameras' colour images, raw or as JPEG, PNG, H.264 or H.265."
        raise InputError(" ".join([f"{path} has no image topic to use.", *notes, remedy]))
    for found, problem in cameras:
        topics = {"topic": found.topic, "mask_topic": found.mask_topic}
        entry: dict[str, Any] = {"name": found.name, **{k: v for k, v in topics.items() if v}}
        if found.calibration is not None:
            entry["calibration"] = found.calibration
        elif (lens := found.lens) is not None:
            entry["calibration"] = {
                key: getattr(lens, key) for key in ("size", "matrix", "model", "distortion")
            }
        if found.calibration is None:
            notes.append(
                f"The bag has no pose for '{found.name}' in the frame `map`: {problem} If the "
                f"rig has none, {SUPPLY_POSE}."
            )
        entries.append(entry)
    return entries, notes
