"""What a scene file describes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region, covered_region
from ..settings import Settings
from ..settings.methods import METHODS, Method, method_name

ZONE_KINDS = ("count", "entry", "exclude")
_AROUND_THE_ORIGIN = Region.box((-20, 20), (-20, 20))  # what is drawn of a world without bounds


def ros_name(name: str) -> str:
    """A name with only what ROS allows: ASCII letters, digits and single `_`, a letter first."""
    plain = re.sub("[^A-Za-z0-9]+", "_", name).strip("_")
    return plain if plain[:1].isalpha() else f"camera_{plain or name.encode().hex()}"


@dataclass(frozen=True)
class SceneCamera:
    """One entry under `cameras`."""

    name: str
    calibration: Camera | None = None  #: In metres, z up. None until a live camera tells it.
    source: Path | None = None
    mask_source: Path | None = None
    background: Path | None = None
    ignore: Path | None = None  #: A picture that is white where this camera says nothing.
    topic: str = ""  #: Empty for a camera that gives only masks.
    time_offset: float = 0.0
    lens: Camera | None = None  #: From a calibration without a pose, which TF may then give.
    mask_topic: str = ""
    info_topic: str = ""
    frame: str = ""  #: The TF frame, if not the one that the messages name.
    optical: bool | None = None  #: Whether that frame has z ahead, not x. None is to be guessed.
    rectified: bool = False
    remote: bool = False  #: Segmented on its own computer, by a `camera` node.
    detections: Path | None = None  #: A MOTChallenge file.
    detections_topic: str = ""
    box_size: tuple[int, int] | None = None  #: Of the pictures to which the boxes refer.
    trajectory: Path | None = None  #: A TUM file.
    moving: bool = False  #: Such a camera has a `lens` and no `calibration`.

    @property
    def gives_masks(self) -> bool:
        """Whether it stands still, and gives more than boxes."""
        return not self.moving and bool(self.topics or not self.detections_topic)

    @property
    def ros_name(self) -> str:
        """The name as it may stand in a topic, a node or a frame."""
        return ros_name(self.name)

    @property
    def optical_frame(self) -> str:
        """The TF frame under which this package writes and plays the camera."""
        return self.frame or f"{self.ros_name}_optical"

    @property
    def topics(self) -> dict[str, str]:
        """The topic that fills each field of a View."""
        topics = {"image": self.topic, "mask": self.mask_topic}
        return {kind: topic for kind, topic in topics.items() if topic}


@dataclass(frozen=True)
class Zone:
    """A named part of the floor, where people are counted, enter, or are not reported."""

    name: str
    kind: str
    region: Region


@dataclass(frozen=True, eq=False)
class Scene:
    """A rig and how to track on it. Made by `load_scene`."""

    path: Path
    cameras: tuple[SceneCamera, ...]
    given_area: Region | None = None
    zones: tuple[Zone, ...] = ()
    fps: float | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)  #: Settings that the user gave.
    units: str = "m"  #: Of the calibration files.
    up: str = "+z"  #: In the calibration files.

    @cached_property
    def settings(self) -> Settings:
        """The defaults, then the method's own, then the user's. `run.method` is never auto."""
        name = method_name(Settings().updated(self.overrides).run.method)
        return Settings().updated({**METHODS[name].preset, **self.overrides, "run.method": name})

    @property
    def method(self) -> Method:
        """The chosen method's row in the table. A volume takes two cameras with masks."""
        method, masks = METHODS[self.settings.run.method], sum(c.gives_masks for c in self.cameras)
        return method if masks > 1 else replace(method, needs_volume=False)

    @property
    def bounded(self) -> bool:
        """Whether people are reported in the area only. A moving camera has no area of its own."""
        return self.given_area is not None or not any(entry.moving for entry in self.cameras)

    @cached_property
    def area(self) -> Region:
        """Where tracks are reported: as given, or else what the cameras cover."""
        if self.given_area is not None:
            return self.given_area
        known = [entry.calibration for entry in self.cameras if entry.calibration is not None]
        sized = [camera for camera in known if camera.size != UNKNOWN_SIZE]
        area = covered_region(sized) if sized else None
        if area is None and not self.bounded:
            return _AROUND_THE_ORIGIN
        if area is None:
            raise InputError(
                f"{self.path}: found no floor that the cameras cover together. Check `world` "
                "(units, up) and the calibrations, or give an `area`."
            )
        return area

    def describe_area(self) -> str:
        """Which area was chosen, for a scene that gives none."""
        if not self.bounded:
            return "The scene gives no area and a camera moves, so people are reported everywhere."
        width, depth = self.area.high - self.area.low
        return (
            f"The scene gives no area, so people are reported on the {width:.0f}×{depth:.0f} m "
            f"that the cameras cover. To change that, edit and add `area: {self.area}`."
        )

    def reports(self, places: ArrayLike) -> np.ndarray:
        """Whether someone is reported at each place: in the area, and in no exclusion zone."""
        wanted = self.area.contains(places) | (not self.bounded)
        for region in self.regions("exclude"):
            wanted &= ~region.contains(places)
        return wanted

    def regions(self, kind: str) -> list[Region]:
        """The zones of one kind."""
        return [zone.region for zone in self.zones if zone.kind == kind]

    def with_settings(self, changes: Mapping[str, object]) -> "Scene":
        """A copy with more settings given. Raises InputError for a bad one."""
        scene = replace(self, overrides={**self.overrides, **changes})
        _ = scene.settings
        return scene

    def with_calibrations(self, cameras: Sequence[Camera | None]) -> "Scene":
        """A copy with one calibration per camera; None keeps the present one."""
        entries = (
            entry if camera is None else _calibrated(entry, camera)
            for entry, camera in zip(self.cameras, cameras, strict=True)
        )
        return replace(self, cameras=tuple(entries))


def _calibrated(entry: SceneCamera, camera: Camera) -> SceneCamera:
    if entry.moving:
        return replace(entry, lens=camera.placed(np.eye(4)))
    return replace(entry, calibration=camera)


def info_topic_of(topic: str) -> str:
    """Where ROS's convention puts the CameraInfo of an image topic."""
    return topic.removesuffix("/compressed").rpartition("/")[0] + "/camera_info"


def is_rectified(topic: str) -> bool:
    """Whether, by ROS's convention, a topic's images are free of lens distortion."""
    return "image_rect" in topic
