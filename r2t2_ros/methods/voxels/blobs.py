"""The hull in pieces: one for each known person, and the connected rest."""

from typing import NamedTuple

import cv2
import numpy as np

from ...jit import kernel
from .cloud import Cloud, row_at

#: In kilograms and metres. `length` and `width` are the longer and shorter side of the footprint.
FEATURES = ("weight", "centroid", "top", "height", "length", "width")
_DENSITY = 1100.0  # kg/m³
_REACH = 0.4  # metres from its middle to which a blob extends
_CORE = 0.25  # metres: the side of the square in which a new blob's middle is heaviest
_LIGHTEST = 0.2  # metres of hull that the columns of that square must hold on average


class Blobs(NamedTuple):
    """The first blobs are those of the known people, in their order, and may be empty."""

    centres: np.ndarray  #: (n, 3).
    features: np.ndarray  #: (n, FEATURES).
    owners: np.ndarray  #: For each row of the cloud, its blob or −1.


def find_blobs(cloud: Cloud, known: np.ndarray) -> Blobs:
    """Give the people at `known` (n, 2) their voxels, and gather the rest, heaviest first."""
    columns = np.column_stack(np.nonzero(cloud.rows)[::-1])
    owners = _claim(cloud, columns, np.ascontiguousarray(known))
    x, y = columns[owners[1:] < 0].T
    free = np.zeros(cloud.rows.shape, np.float32)
    free[y, x] = cloud.below[cloud.rows[y, x], -1] * cloud.voxel[2]
    side = int(_CORE / cloud.voxel[0]) | 1
    mass = cv2.blur(free, (side, side))[y, x]
    order = np.argsort(-mass, kind="stable")[: np.count_nonzero(mass >= _LIGHTEST)]
    count = _grow(cloud, np.column_stack([x, y])[order], owners, len(known))
    sizes, sums, low, high = _measure(cloud, columns, owners, count)
    centres = cloud.origin + sums / np.maximum(sizes, 1)[:, None] * cloud.voxel
    dx, dy, dz = ((high - low + 1) * cloud.voxel).T
    weights, tops = sizes * cloud.voxel.prod() * _DENSITY, (high[:, 2] + 1) * cloud.voxel[2]
    features = [weights, centres[:, 2], tops, dz, np.maximum(dx, dy), np.minimum(dx, dy)]
    return Blobs(centres, np.where(sizes > 0, features, 0.0).T, owners)


@kernel
def _claim(cloud: Cloud, columns: np.ndarray, known: np.ndarray) -> np.ndarray:
    owners = np.full(len(columns) + 1, -1)
    for i in range(len(columns)):
        x = cloud.origin[0] + columns[i, 0] * cloud.voxel[0]
        y = cloud.origin[1] + columns[i, 1] * cloud.voxel[1]
        nearest = _REACH**2
        for person in range(len(known)):
            squared = (x - known[person, 0]) ** 2 + (y - known[person, 1]) ** 2
            if squared <= nearest:
                owners[i + 1], nearest = person, squared
    return owners


@kernel
def _grow(cloud: Cloud, seeds: np.ndarray, owners: np.ndarray, count: int) -> int:
    """Make a blob of the free columns connected to each seed that is still free."""
    reach, rows = (_REACH / cloud.voxel[0]) ** 2, cloud.rows
    for i in range(len(seeds)):
        sx, sy = seeds[i, 0], seeds[i, 1]
        if owners[rows[sy, sx]] >= 0:
            continue
        owners[rows[sy, sx]], edge = count, [(sx, sy)]
        while edge:
            x, y = edge.pop()
            for way in range(9):
                a, b = x + way % 3 - 1, y + way // 3 - 1
                row = row_at(rows, a, b)
                if row and owners[row] < 0 and (a - sx) ** 2 + (b - sy) ** 2 <= reach:
                    owners[row] = count
                    edge.append((a, b))
        count += 1
    return count


@kernel
def _measure(
    cloud: Cloud, columns: np.ndarray, owners: np.ndarray, count: int
) -> tuple[np.ndarray, ...]:
    """Each blob's number of voxels, and the sum, the least and the greatest of their indices."""
    sums, sizes, below = np.zeros((count, 3)), np.zeros(count), cloud.below
    low, high = np.full((count, 3), np.inf), np.full((count, 3), -np.inf)
    for i in range(len(columns)):
        blob = owners[i + 1]
        for z in range(below.shape[1] - 1 if blob >= 0 else 0):
            if below[i + 1, z + 1] > below[i + 1, z]:
                sizes[blob] += 1
                for axis, index in enumerate((columns[i, 0], columns[i, 1], z)):
                    sums[blob, axis] += index
                    low[blob, axis] = min(low[blob, axis], index)
                    high[blob, axis] = max(high[blob, axis], index)
    return sizes, sums, low, high
