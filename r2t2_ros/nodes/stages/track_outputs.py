"""The tracks, and everything that is made of them."""

from importlib.util import find_spec
from typing import Any

from ...data import TrackSet
from ...drawing.trails import Trails
from ...messages import markers, people
from ...messages.maps import costmap
from ...messages.tracks import track_array
from ...messages.transforms import TF_TYPE
from ...messages.zones import Zones
from ..base.ros import LATCHED, RESULTS, make, message_type
from ..base.stage_node import Output, StageNode


class TrackOutputs:
    """The tracker node's topics. Only zone events are worked out while no one subscribes."""

    def __init__(self, node: StageNode) -> None:
        self._node = node
        self._zones, self._trails = Zones(node.scene.zones), Trails()
        self._tracks = node.create_publisher(message_type("r2t2_ros/TrackArray"), "tracks", RESULTS)
        self._events = node.create_publisher(message_type("r2t2_ros/ZoneEvent"), "events", RESULTS)
        self._rig = node.create_publisher(message_type(markers.TYPE), "rig", LATCHED)
        self._counts = Output(node, "r2t2_ros/ZoneCounts", "counts", RESULTS)
        self._poses = Output(node, "geometry_msgs/PoseArray", "poses")
        self._markers = Output(node, markers.TYPE, "markers")
        self._costmap = Output(node, "nav_msgs/OccupancyGrid", "costmap", LATCHED)
        self._detections: Output | None = None
        self._tf: Output | None = None
        if find_spec("vision_msgs"):
            self._detections = Output(node, "vision_msgs/Detection3DArray", "detections")

    def show_rig(self, stamp: int) -> None:
        """Publish the area, the zones and the cameras."""
        self._rig.publish(
            markers.rig_markers(make, self._node.world_header(stamp), self._node.scene)
        )

    def publish_tracks(self, stamp: int, found: TrackSet) -> None:
        """Publish the tracks themselves."""
        self._tracks.publish(track_array(make, self._node.world_header(stamp), found))

    def publish_derived(self, stamp: int, found: TrackSet) -> None:
        """Publish the rest."""
        node, tracks = self._node, found.tracks
        header, radius = node.world_header(stamp), node.settings.outputs.person_radius
        for event in self._zones.step(make, header, tracks):
            self._events.publish(event)
        self._counts.offer(self._zones.counts, make, header, tracks)
        self._poses.offer(people.pose_array, make, header, tracks)
        self._costmap.offer(costmap, make, header, tracks, node.scene.area, radius)
        self._markers.offer(self._people_markers, header, found, radius)
        if self._detections:
            self._detections.offer(people.detections, make, header, tracks, radius)
        if node.settings.outputs.tf and tracks:
            self._tf = self._tf or Output(node, TF_TYPE, "/tf", RESULTS)
            self._tf.offer(people.person_frames, make, header, tracks)

    def _people_markers(self, header: Any, found: TrackSet, radius: float) -> Any:
        trails, area = self._trails.step(found.time, found.tracks), self._node.scene.area
        return markers.people_markers(make, header, found.tracks, trails, area, radius)
