"""Other detectors' boxes: vision_msgs/Detection2DArray, and yolo_ros's own DetectionArray."""

from collections import Counter
from typing import Any

import numpy as np

from ..errors import InputError
from .basics import Make, point

BOXES_TYPE = "vision_msgs/msg/Detection2DArray"
BOX_TYPES = (BOXES_TYPE, "yolo_msgs/msg/DetectionArray")
#: Version 4 of vision_msgs, which every ROS 2 since Humble has, for bags.
DEFINITIONS = {
    f"vision_msgs/msg/{name}": fields.replace(", ", "\n")
    for name, fields in {
        "Point2D": "float64 x, float64 y",
        "Pose2D": "Point2D position, float64 theta",
        "BoundingBox2D": "Pose2D center, float64 size_x, float64 size_y",
        "ObjectHypothesis": "string class_id, float64 score",
        "ObjectHypothesisWithPose": (
            "ObjectHypothesis hypothesis, geometry_msgs/PoseWithCovariance pose"
        ),
        "Detection2D": (
            "std_msgs/Header header, ObjectHypothesisWithPose[] results, BoundingBox2D bbox, "
            "string id"
        ),
        "Detection2DArray": "std_msgs/Header header, Detection2D[] detections",
    }.items()
}
_SUSPICIOUS = 200  # boxes of other classes, before any of a person


class BoxReader:
    """Keeps the people of one topic. It complains if there are many boxes and never a person."""

    def __init__(self, classes: str) -> None:
        self._classes = {name.strip().lower() for name in classes.split(",")}
        self._others: Counter[str] | None = Counter()

    def read(self, message: Any) -> np.ndarray:
        """Rows of left, top, width, height and score, in the message's own units."""
        rows = []
        for found in message.detections:
            middle, box = found.bbox.center.position, found.bbox
            width, height = (box.size_x, box.size_y) if hasattr(box, "size_x") else _xy(box.size)
            name, score = _best_class(found)
            if name.strip().lower() in self._classes:
                rows.append((middle.x - width / 2, middle.y - height / 2, width, height, score))
            elif self._others is not None:
                self._others[name] += 1
        self._others = None if rows else self._others
        if self._others and self._others.total() >= _SUSPICIOUS:
            names, self._others = [name for name, _ in self._others.most_common(5)], Counter()
            raise InputError(
                f"its boxes are of the classes {', '.join(names)}, and none was a person yet. If "
                "one of these means a person, name it in the setting detector.classes."
            )
        return np.reshape(rows, (-1, 5))


def _xy(size: Any) -> tuple[float, float]:
    return size.x, size.y


def _best_class(found: Any) -> tuple[str, float]:
    if hasattr(found, "class_name"):
        return found.class_name, found.score
    best = max((result.hypothesis for result in found.results), key=lambda h: h.score, default=None)
    return (best.class_id, best.score) if best else ("(none)", 0.0)


def boxes_message(make: Make, header: Any, boxes: np.ndarray) -> Any:
    """A vision_msgs/Detection2DArray of rows of left, top, width, height and score."""
    turn = make("geometry_msgs/Quaternion", x=0.0, y=0.0, z=0.0, w=1.0)
    origin = make("geometry_msgs/Pose", position=point(make, (0, 0, 0)), orientation=turn)
    nowhere = make("geometry_msgs/PoseWithCovariance", pose=origin, covariance=np.zeros(36))
    found = []
    for left, top, width, height, score in boxes.tolist():
        middle = make("vision_msgs/Point2D", x=left + width / 2, y=top + height / 2)
        centre = make("vision_msgs/Pose2D", position=middle, theta=0.0)
        box = make("vision_msgs/BoundingBox2D", center=centre, size_x=width, size_y=height)
        person = make("vision_msgs/ObjectHypothesis", class_id="person", score=score)
        result = make("vision_msgs/ObjectHypothesisWithPose", hypothesis=person, pose=nowhere)
        found.append(
            make("vision_msgs/Detection2D", header=header, results=[result], bbox=box, id="")
        )
    return make("vision_msgs/Detection2DArray", header=header, detections=found)
