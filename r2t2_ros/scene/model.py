"""What a scene file describes."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from ..errors import InputError
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region, covered_region
from ..settings import Settings
from ..settings.methods import METHODS, Method, method_name

ZONE_KINDS = ("count", "entry", "exclude")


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
        """The chosen method's row in the table. One camera makes no volume."""
        method = METHODS[self.settings.run.method]
        return method if len(self.cameras) > 1 else replace(method, needs_volume=False)

    @cached_property
    def area(self) -> Region:
        """Where tracks are reported: as given, or else what the cameras cover."""
        if self.given_area is not None:
            return self.given_area
        known = [entry.calibration for entry in self.cameras if entry.calibration is not None]
        sized = [camera for camera in known if camera.size != UNKNOWN_SIZE]
        area = covered_region(sized) if sized else None
        if area is None:
            raise InputError(
                f"{self.path}: found no floor that the cameras cover together. Check `world` "
                "(units, up) and the calibrations, or give an `area`."
            )
        return area

    def describe_area(self) -> str:
        """Which area was chosen, for a scene that gives none."""
        width, depth = self.area.high - self.area.low
        return (
            f"The scene gives no area, so people are reported on the {width:.0f}×{depth:.0f} m "
            f"that the cameras cover. To change that, edit and add `area: {self.area}`."
        )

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
            entry if camera is None else replace(entry, calibration=camera)
            for entry, camera in zip(self.cameras, cameras, strict=True)
        )
        return replace(self, cameras=tuple(entries))


def info_topic_of(topic: str) -> str:
    """Where ROS's convention puts the CameraInfo of an image topic."""
    return topic.removesuffix("/compressed").rpartition("/")[0] + "/camera_info"


def is_rectified(topic: str) -> bool:
    """Whether, by ROS's convention, a topic's images are free of lens distortion."""
    return "image_rect" in topic
