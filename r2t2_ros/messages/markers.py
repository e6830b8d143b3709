"""The people and the rig, drawn for RViz."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..colours import BRIGHT, MUTED, ZONES, Colour, id_colour
from ..data import Track, TrackState
from ..geometry.camera import UNKNOWN_SIZE, Camera
from ..geometry.region import Region
from ..geometry.voronoi import voronoi_cells
from ..scene import Scene
from .basics import Make, point
from .people import pose

TYPE = "visualization_msgs/MarkerArray"
_MARKER = "visualization_msgs/Marker"
_ARROW, _CYLINDER, _LINE_STRIP, _LINE_LIST, _TEXT = 0, 3, 4, 5, 9
_DELETE_ALL = 3
_LIFETIME = 2  # seconds, so that people do not stay drawn after the tracker has stopped
_TRAIL_POINTS = 30
_FRUSTUM = 0.6  # metres
_LIFT = 0.01  # metres above the floor
_SLOWEST = 0.05  # m/s that get an arrow


class _Sheet:
    """Collects markers. It starts by wiping the last sheet, so that ended tracks vanish."""

    def __init__(self, make: Make, header: Any, lifetime: int) -> None:
        self._make, self._header = make, header
        self._lifetime = make("builtin_interfaces/Duration", sec=lifetime, nanosec=0)
        self._markers = [make(_MARKER, header=header, action=_DELETE_ALL)]

    def add(
        self,
        key: tuple[str, int],
        shape: int,
        colour: Colour,
        scale: ArrayLike,
        at: ArrayLike = (0, 0, 0),
        opacity: float = 1.0,
        **more: Any,
    ) -> None:
        make, (blue, green, red) = self._make, (value / 255 for value in colour)
        marker = make(
            _MARKER,
            header=self._header,
            ns=key[0],
            id=int(key[1]),
            type=shape,
            pose=pose(make, np.asarray(at), np.zeros(2)),
            scale=point(make, scale, "Vector3"),
            color=make("std_msgs/ColorRGBA", r=red, g=green, b=blue, a=opacity),
            lifetime=self._lifetime,
            **more,
        )
        self._markers.append(marker)

    def line(
        self,
        key: tuple[str, int],
        points: np.ndarray,
        colour: Colour,
        scale: ArrayLike = (0.02, 0, 0),
        shape: int = _LINE_STRIP,
    ) -> None:
        """Points (n, 3), or (n, 2) on the floor."""
        if len(points) > 1:
            lifted = np.pad(points, ((0, 0), (0, 3 - points.shape[1])), constant_values=_LIFT)
            self.add(key, shape, colour, scale, points=[point(self._make, p) for p in lifted])

    def outline(self, key: tuple[str, int], corners: np.ndarray, colour: Colour) -> None:
        self.line(key, np.concatenate([corners, corners[:1]]), colour)

    def text(self, key: tuple[str, int], words: str, at: ArrayLike, colour: Colour) -> None:
        self.add(key, _TEXT, colour, (0, 0, 0.25), at, text=words)

    def message(self) -> Any:
        return self._make(TYPE, markers=self._markers)


def people_markers(
    make: Make,
    header: Any,
    tracks: Sequence[Track],
    trails: Mapping[int, np.ndarray],
    area: Region,
    radius: float,
) -> Any:
    """Each person's body, id, velocity, trail and Voronoi cell, each kind in its own namespace."""
    sheet = _Sheet(make, header, _LIFETIME)
    cells = voronoi_cells([track.position for track in tracks], area)
    for track, cell in zip(tracks, cells, strict=True):
        (x, y, _), number, colour = track.position, track.id, id_colour(track.id)
        height = max(track.height, 0.1)
        size, opacity = (2 * radius, 2 * radius, height), 0.45
        if track.state is not TrackState.CONFIRMED:
            opacity = 0.15
        sheet.add(("body", number), _CYLINDER, colour, size, (x, y, height / 2), opacity)
        sheet.text(("id", number), str(number), (x, y, height + 0.2), BRIGHT)
        if np.linalg.norm(track.velocity) > _SLOWEST:
            ends = np.array([track.position, track.position + track.velocity])
            sheet.line(("velocity", number), ends, colour, (0.04, 0.1, 0), _ARROW)
        trail = trails[number]
        sheet.line(("trail", number), trail[:: -(len(trail) // _TRAIL_POINTS + 1)], colour)
        sheet.outline(("cell", number), cell, MUTED)
    return sheet.message()


def rig_markers(make: Make, header: Any, scene: Scene) -> Any:
    """The area, the zones, and a frustum for each camera."""
    sheet = _Sheet(make, header, 0)
    sheet.outline(("area", 0), scene.area.corners, BRIGHT)
    for index, zone in enumerate(scene.zones):
        corners, colour = zone.region.corners, ZONES[zone.kind]
        sheet.outline(("zone", index), corners, colour)
        sheet.text(("zone_name", index), zone.name, (*corners.mean(axis=0), 0.15), colour)
    for index, entry in enumerate(scene.cameras):
        if (camera := entry.calibration) is not None and camera.size != UNKNOWN_SIZE:
            sheet.line(("camera", index), _frustum(camera), MUTED, shape=_LINE_LIST)
            sheet.text(("camera_name", index), entry.name, camera.centre + np.eye(3)[2] / 4, MUTED)
    return sheet.message()


def _frustum(camera: Camera) -> np.ndarray:
    """The ends of eight lines: from the lens to each corner, and from corner to corner."""
    corners = np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * camera.size
    far = camera.centre + _FRUSTUM * camera.rays(corners)
    return np.array([end for i in range(4) for end in (camera.centre, far[i], far[i], far[i - 1])])
