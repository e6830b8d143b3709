"""The top-view map of the mass density, taken only around the columns of the hull."""

import numpy as np

from ..jit import inline, kernel

_STRETCH = 16  # Columns of a row that are skipped together when no part of the hull is near.
_u = np.uint64


@inline
def _count_bits(word: np.uint64) -> np.uint64:
    """LLVM knows this idiom, and makes one instruction of it."""
    word -= (word >> _u(1)) & _u(0x5555555555555555)
    word = (word & _u(0x3333333333333333)) + ((word >> _u(2)) & _u(0x3333333333333333))
    word = (word + (word >> _u(4))) & _u(0x0F0F0F0F0F0F0F0F)
    return (word * _u(0x0101010101010101)) >> _u(56)


@kernel
def draw_density(
    columns: np.ndarray,
    bits: np.ndarray,
    layers: np.ndarray,
    share: np.float32,
    reach: int,
    rows: tuple[int, int],
    top: np.ndarray,
) -> None:
    """Raise some rows of `top` to the density at one level, whose packed `layers` are given.

    `columns` and `bits` are those within reach of the rows.

    A window of rows slides along y. `steps` holds how the window's mass changes from one x to the
    next, so that its running sum is a row of the integral image's differences.
    """
    nx = top.shape[1]
    mass = np.zeros(len(columns), np.int32)
    for word in range(len(layers)):
        for i in range(len(columns)):
            mass[i] += _count_bits(bits[i, word] & layers[word])
    stretches = nx // _STRETCH + 1
    steps = np.zeros(stretches * _STRETCH, np.int32)
    edges = np.zeros(stretches, np.int32)  # How many steps lie in each stretch.
    cursors = np.zeros(2, np.int64)  # The next column to enter the window, and to leave it.
    for y in range(rows[0] - 2 * reach, rows[1]):
        for side in range(2):
            row, sign = (y - reach - 1, -1) if side else (y + reach, 1)
            i = cursors[side]
            while i < len(columns) and columns[_u(i)] < (row + 1) * nx:
                if mass[_u(i)]:
                    x = columns[_u(i)] - row * nx
                    start, stop = _u(max(x - reach, 0)), _u(min(x + reach + 1, nx))
                    steps[start] += sign * mass[_u(i)]
                    steps[stop] -= sign * mass[_u(i)]
                    edges[start // _u(_STRETCH)] += sign
                    edges[stop // _u(_STRETCH)] += sign
                i += 1
            cursors[side] = i
        if y < rows[0] or cursors[0] == cursors[1]:
            continue
        total = 0
        for stretch in range(stretches):
            if total or edges[stretch]:
                for x in range(stretch * _STRETCH, min((stretch + 1) * _STRETCH, nx)):
                    total += steps[_u(x)]
                    top[_u(y), _u(x)] = max(top[_u(y), _u(x)], np.float32(total) * share)
