"""The hull, the labelled volume and plain points as sensor_msgs/PointCloud2, and the extents."""

from typing import Any

import numpy as np

from ..colours import MUTED, id_colour
from ..data import FOREGROUND, ForegroundSet
from ..volume import OBSTACLE, LabelledVolume, Volume
from .basics import Make, point

TYPE = "sensor_msgs/PointCloud2"
_UINT32, _FLOAT32 = 6, 7  # sensor_msgs/PointField
_FIELDS = {"x": _FLOAT32, "y": _FLOAT32, "z": _FLOAT32, "rgb": _FLOAT32, "id": _UINT32}
_NO_COLOUR = 200


def cloud(
    make: Make,
    header: Any,
    places: np.ndarray,
    colours: np.ndarray | None = None,
    ids: np.ndarray | None = None,
) -> Any:
    """Points (n, 3), perhaps with BGR colours (n, 3), and then perhaps with ids."""
    parts = [np.ascontiguousarray(places, "<f4").view("<u4")]
    if colours is not None:
        opaque = np.pad(colours.astype(np.uint8), ((0, 0), (0, 1)), constant_values=255)
        parts += [opaque.view("<u4")] + ([] if ids is None else [ids.astype("<u4")])
    words = np.column_stack(parts)
    fields = [
        make("sensor_msgs/PointField", name=name, offset=4 * index, datatype=kind, count=1)
        for index, (name, kind) in enumerate(list(_FIELDS.items())[: words.shape[1]])
    ]
    return make(
        TYPE,
        header=header,
        height=1,
        width=len(words),
        fields=fields,
        point_step=4 * len(fields),
        row_step=words.nbytes,
        data=words.reshape(-1).view(np.uint8),
        is_dense=True,
    )


def no_measurement(make: Make, header: Any, labelled: bool) -> Any:
    """A cloud without rows, which takes the last one off a display. An empty room has one row."""
    none = np.zeros((0, 3))
    message = cloud(make, header, none, none, np.zeros(0) if labelled else None)
    message.height, message.is_dense = 0, False
    return message


def hull_cloud(make: Make, header: Any, volume: Volume, foregrounds: ForegroundSet) -> Any:
    """One point per voxel, in the mean colour of the pixels that it falls on."""
    centres = volume.grid.centres(volume.voxels())
    return cloud(make, header, centres, _colours(centres, foregrounds))


def labelled_cloud(make: Make, header: Any, labelled: LabelledVolume) -> Any:
    """One point per voxel, with its track's id and colour. Obstacles are grey."""
    ids, which = np.unique(labelled.ids, return_inverse=True)
    palette = np.reshape([MUTED if i == OBSTACLE else id_colour(i) for i in ids.tolist()], (-1, 3))
    return cloud(make, header, labelled.centres, palette.astype(np.uint8)[which], labelled.ids)


def extent_array(make: Make, header: Any, labelled: LabelledVolume) -> Any:
    """An r2t2_ros/ExtentArray."""
    extents = [
        make("r2t2_ros/Extent", id=number, low=point(make, low), high=point(make, high))
        for number, (low, high) in labelled.extents().items()
    ]
    return make("r2t2_ros/ExtentArray", header=header, extents=extents)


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
