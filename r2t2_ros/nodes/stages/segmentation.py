"""The node that tells people from the background."""

from dataclasses import replace

from ...messages.stages import Foregrounds, Frames
from ...segmentation.stage import Segmentation
from ..base.bus import Bus
from .segmenting import SegmentingNode


class SegmentationNode(SegmentingNode):
    """`frames` and `feedback` in; `foregrounds` out."""

    def __init__(self, bus: Bus) -> None:
        super().__init__("segmentation")
        # A remote camera's files are on its own computer.
        entries = tuple(
            replace(entry, background=None, ignore=None) if entry.remote else entry
            for entry in self.scene.cameras
        )
        self._stage = Segmentation(replace(self.scene, cameras=entries))
        self._send = bus.sender(self, Foregrounds)
        self.attach(bus, {i: c for i, c in enumerate(self._stage.cameras) if not entries[i].remote})
        bus.listen(self, Frames, self._on_frames)

    def _on_frames(self, given: Frames) -> None:
        self._stage.settings, frames = self.settings, given.frames
        for segmenter, camera in zip(self._stage.cameras, given.cameras, strict=True):
            segmenter.calibration = camera or segmenter.calibration
        feedback = self.feedback_at(frames.time)
        found = self._stage.step(frames, feedback.people)
        views = tuple(own or other for own, other in zip(found.views, given.segmented, strict=True))
        self._send(Foregrounds(given.stamp, replace(found, views=views), feedback.next_id))
        self.count(frames.frame)
        for entry, view, own in zip(self.scene.cameras, frames.views, found.views, strict=True):
            if view and own:
                self.show(entry, given.stamp, view, own)
