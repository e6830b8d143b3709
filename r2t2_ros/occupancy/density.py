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


@inline
def _weigh(
    columns: np.ndarray, bits: np.ndarray, layers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The columns that have voxels in these layers, and how many."""
    weighty, masses = np.empty_like(columns), np.zeros(len(columns), np.int32)
    for word in range(len(layers)):
        for i in range(len(columns) if layers[word] else 0):
            masses[i] += _count_bits(bits[i, word] & layers[word])
    count = 0
    for i in range(len(columns)):
        mass = masses[i]
        weighty[_u(count)], masses[_u(count)] = columns[i], mass
        count += mass > 0
    return weighty[:count], masses[:count]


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

    `columns` and `bits` are those within reach of the rows. A window of rows slides along y, and
    `steps` holds how the torso's mass changes from one x to the next: its running sum is the mass.
    """
    nx = top.shape[1]
    cells, masses = _weigh(columns, bits, layers)
    stretches = nx // _STRETCH + 1
    steps = np.zeros(stretches * _STRETCH, np.int32)
    expiry = np.zeros(stretches, np.int32)  # The row from which no torso starts in each stretch.
    entered = left = 0
    for y in range(rows[0] - 2 * reach, rows[1]):
        # One row enters the window, and one leaves it.
        while entered < len(cells) and cells[_u(entered)] < (y + reach + 1) * nx:
            x = cells[_u(entered)] - (y + reach) * nx
            start = _u(max(x - reach, 0))
            steps[start] += masses[_u(entered)]
            steps[_u(min(x + reach + 1, nx))] -= masses[_u(entered)]
            expiry[start // _u(_STRETCH)] = y + 2 * reach + 1
            entered += 1
        while left < entered and cells[_u(left)] < (y - reach) * nx:
            x = cells[_u(left)] - (y - reach - 1) * nx
            steps[_u(max(x - reach, 0))] -= masses[_u(left)]
            steps[_u(min(x + reach + 1, nx))] += masses[_u(left)]
            left += 1
        if y < rows[0] or left == entered:
            continue
        mass = 0
        for stretch in range(stretches):
            if mass or y < expiry[stretch]:
                for x in range(stretch * _STRETCH, min((stretch + 1) * _STRETCH, nx)):
                    mass += steps[_u(x)]
                    top[_u(y), _u(x)] = max(top[_u(y), _u(x)], np.float32(mass) * share)
