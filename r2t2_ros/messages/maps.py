"""The floor as nav_msgs/OccupancyGrid, and the hull as sensor_msgs/PointCloud2."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import cv2
import numpy as np

from ..data import FOREGROUND, ForegroundSet, Track
from ..geometry.grid import VoxelGrid
from ..geometry.region import Region
from ..volume import Volume
from .basics import Make
from .people import pose

_CELL = 0.05  # metres
_UNKNOWN, _FREE, _OCCUPIED = -1, 0, 100
_FLOAT32 = 7  # sensor_msgs/PointField
_POINT = np.dtype([("xyz", "<f4", 3), ("bgr", "u1", 3), ("alpha", "u1")])
_NO_COLOUR = 200


def top_view_map(make: Make, header: Any, volume: Volume) -> Any:
    """The mass density from above, from 0 to 100."""
    return _map(make, header, volume.grid, np.rint(volume.top * _OCCUPIED))


def costmap(make: Make, header: Any, tracks: Sequence[Track], area: Region, radius: float) -> Any:
    """People as occupied discs. The rest of the area is free, and what lies outside unknown."""
    grid, empty = _empty_floor(area)
    cells = empty.copy()
    for track in tracks:
        x, y = grid.indices(track.position[:2]).tolist()
        cv2.circle(cells, (x, y), round(radius / _CELL), (_OCCUPIED,), -1)
    return _map(make, header, grid, cells)


@lru_cache(maxsize=1)
def _empty_floor(area: Region) -> tuple[VoxelGrid, np.ndarray]:
    grid = VoxelGrid.over(area, 0.5, 1, _CELL, 1)
    centres = np.stack(np.meshgrid(grid.axis(0), grid.axis(1)), axis=-1)
    return grid, np.where(area.contains(centres), _FREE, _UNKNOWN).astype(np.int8)


def _map(make: Make, header: Any, grid: VoxelGrid, cells: np.ndarray) -> Any:
    info = make(
        "nav_msgs/MapMetaData",
        map_load_time=header.stamp,
        resolution=float(grid.voxel[0]),
        width=int(grid.counts[0]),
        height=int(grid.counts[1]),
        origin=pose(make, np.array(grid.origin), np.zeros(2)),
    )
    data = cells.astype(np.int8).reshape(-1)
    return make("nav_msgs/OccupancyGrid", header=header, info=info, data=data)


def hull_cloud(make: Make, header: Any, volume: Volume, foregrounds: ForegroundSet) -> Any:
    """One point per voxel, in the mean colour of the pixels that it falls on."""
    centres = volume.grid.centres(volume.voxels())
    points = np.zeros(len(centres), _POINT)
    points["xyz"], points["bgr"], points["alpha"] = centres, _colours(centres, foregrounds), 255
    fields = [
        make("sensor_msgs/PointField", name=name, offset=4 * index, datatype=_FLOAT32, count=1)
        for index, name in enumerate(("x", "y", "z", "rgb"))
    ]
    return make(
        "sensor_msgs/PointCloud2",
        header=header,
        height=1,
        width=len(points),
        fields=fields,
        point_step=_POINT.itemsize,
        row_step=points.nbytes,
        data=points.view(np.uint8),
        is_dense=True,
    )


def _colours(points: np.ndarray, foregrounds: ForegroundSet) -> np.ndarray:
    sums, votes = np.zeros((len(points), 3)), np.zeros((len(points), 1))
    for view in foregrounds.views:
        if view is not None and view.image is not None and len(points):
            pixels = view.camera.project(points) + 0.5
            seen = np.flatnonzero(((pixels >= 0) & (pixels < view.camera.size)).all(axis=1))
            x, y = pixels[seen].astype(int).T
            on = view.mask[y, x] == FOREGROUND
            sums[seen[on]] += view.image[y[on], x[on]]
            votes[seen[on]] += 1
    return np.where(votes > 0, sums / np.maximum(votes, 1), _NO_COLOUR)
