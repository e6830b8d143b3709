"""From the carved blocks to a volume's sorted list of columns."""

import numpy as np

from ..jit import inline, kernel
from ..volume import WORD
from .projection import BLOCK

_u = np.uint64


@inline
def _take_strip(
    hull: np.ndarray, touched: np.ndarray, last_word: np.uint64, xs: np.ndarray, strip: np.ndarray
) -> int:
    """Move one row of blocks into `strip` [word, y, i], whose columns lie at `xs` [i]."""
    count = 0
    for block in range(len(touched)):
        if touched[block]:
            touched[block] = False
            for word in range(len(strip)):
                wanted = last_word if word == len(strip) - 1 else ~_u(0)
                for y in range(BLOCK):
                    for x in range(BLOCK):
                        strip[word, y, _u(count + x)] = (
                            hull[block, word, _u(y * BLOCK + x)] & wanted
                        )
                        hull[block, word, _u(y * BLOCK + x)] = 0
            for x in range(BLOCK):
                xs[_u(count + x)] = block * BLOCK + x
            count += BLOCK
    return count


@kernel
def collect_columns(
    hull: np.ndarray,
    touched: np.ndarray,
    counts: tuple[int, int, int],
    columns: np.ndarray,
    bits: np.ndarray,
) -> int:
    """Move the columns that hold voxels out of `hull`, in ascending order. Returns their number.

    Voxels of blocks that overhang the grid are dropped.
    """
    nx, ny, nz = counts
    words, room = hull.shape[2], hull.shape[1] * BLOCK
    last_word = ~_u(0) >> _u(words * WORD - nz)
    xs, strip = np.empty(room, np.int32), np.empty((words, BLOCK, room), _u)
    held, picked = np.empty(room, np.bool_), np.empty(room, np.uint32)
    count = 0
    for row in range(len(touched)):
        taken = _take_strip(hull[row], touched[row], last_word, xs, strip)
        for y in range(min(BLOCK, ny - row * BLOCK)):
            for i in range(taken):
                held[i] = False
            for word in range(words):
                for i in range(taken):
                    held[i] |= (strip[word, y, i] != 0) & (xs[i] < nx)
            found = 0
            for i in range(taken):
                picked[_u(found)] = i
                found += held[i]
            for k in range(found):
                columns[_u(count + k)] = (row * BLOCK + y) * nx + xs[picked[k]]
            for word in range(words):
                for k in range(found):
                    bits[_u(count + k), word] = strip[word, y, picked[k]]
            count += found
    return count
