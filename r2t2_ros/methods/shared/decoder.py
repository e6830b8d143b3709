"""The sparsity-driven detector: the few silhouettes that together best explain the masks.

Wu's dequantising decoder (eq. 4.7) estimates how many objects lie behind each pixel. For a
foreground pixel under s silhouettes, the best such layer is max(s, 1), and costs
max(1 − s, 0) + β max(s − 1, 0). With that put in, a silhouette has a price of its own, and each
foreground pixel left bare costs 1 + β. The denoising decoder (eq. 4.5) is the case β = 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array, eye, hstack, vstack

from ...jit import kernel

_TINY = 1e-9


class Codebook(NamedTuple):
    """One moment's codewords. Foreground pixels under the same codewords make one patch."""

    prices: np.ndarray  #: Of each codeword.
    places: np.ndarray  #: Codewords with the same place are templates; one of them may be chosen.
    rewards: np.ndarray  #: For covering each patch at least once.
    starts: np.ndarray  #: Codeword n covers `patches[starts[n]:starts[n + 1]]`.
    patches: np.ndarray
    patch_starts: np.ndarray  #: And the other way round.
    coverers: np.ndarray


def codebook(
    starts: np.ndarray,
    pixels: np.ndarray,
    weights: np.ndarray,
    spill: np.ndarray,
    places: np.ndarray,
    beta: float,
) -> Codebook:
    """Codeword n covers the foreground `pixels[starts[n]:starts[n + 1]]`, which index `weights`,
    and background of the weight `spill[n]`.
    """
    keys = np.random.default_rng(0).integers(1, 2**62, len(spill))
    signatures = np.zeros(len(weights), np.int64)
    covered = _sign(starts, pixels, weights, keys, signatures)
    used = np.flatnonzero(signatures)
    _, first, patch = np.unique(signatures[used], return_index=True, return_inverse=True)
    beta = min(beta, 1.0)
    rewards = (1 + beta) * np.bincount(patch, weights[used], len(first))
    patch_of = np.full(len(weights), -1, np.int32)
    patch_of[used[first]] = np.arange(len(first))
    places = np.unique(places, return_inverse=True)[1]
    indices = _index(starts, pixels, patch_of, len(first))
    return Codebook(spill + beta * covered, places, rewards.astype(float), *indices)


@kernel
def _index(
    starts: np.ndarray, pixels: np.ndarray, patch_of: np.ndarray, count: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Each codeword's patches and each patch's codewords. One pixel stands for its patch."""
    word_starts, patches = np.zeros(len(starts), np.int32), np.empty(len(pixels), np.int32)
    patch_starts, total = np.zeros(count + 2, np.int32), 0
    for word in range(len(starts) - 1):
        for pixel in pixels[starts[word] : starts[word + 1]]:
            if patch_of[pixel] >= 0:
                patches[total] = patch_of[pixel]
                patch_starts[patch_of[pixel] + 2] += 1
                total += 1
        word_starts[word + 1] = total
    for patch in range(count):
        patch_starts[patch + 2] += patch_starts[patch + 1]
    coverers = np.empty(total, np.int32)
    for word in range(len(starts) - 1):
        for patch in patches[word_starts[word] : word_starts[word + 1]]:
            coverers[patch_starts[patch + 1]] = word
            patch_starts[patch + 1] += 1
    return word_starts, patches[:total].copy(), patch_starts[:-1].copy(), coverers


@kernel
def _sign(
    starts: np.ndarray,
    pixels: np.ndarray,
    weights: np.ndarray,
    keys: np.ndarray,
    signatures: np.ndarray,
) -> np.ndarray:
    covered = np.zeros(len(keys))
    for word in range(len(keys)):
        for pixel in pixels[starts[word] : starts[word + 1]]:
            signatures[pixel] ^= keys[word]
            covered[word] += weights[pixel]
    return covered


def relaxed(book: Codebook, bias: np.ndarray) -> np.ndarray:
    """The share of each codeword in the linear programme's optimum, with `bias` on the prices."""
    words, patches = len(book.prices), len(book.rewards)
    if not patches:
        return np.zeros(words)
    cover = csc_array((np.ones(len(book.patches)), book.patches, book.starts), (patches, words))
    shape = book.places.max() + 1, words + patches
    templates = csc_array((np.ones(words), (book.places, np.arange(words))), shape)
    result = linprog(
        np.concatenate([book.prices + bias, book.rewards]),
        A_ub=vstack([hstack([-cover, -eye(patches)]), templates]),
        b_ub=np.concatenate([-np.ones(patches), np.ones(shape[0])]),
        method="highs-ds",
        options={"presolve": False},
    )
    return result.x[:words]


def decode(book: Codebook, bias: np.ndarray) -> np.ndarray:
    """Which codewords to choose: the linear programme, rounded, then improved."""
    return improve(book, bias, relaxed(book, bias) > 0.5 + 1e-6)


class _Choice(NamedTuple):
    chosen: np.ndarray
    depth: np.ndarray  #: Chosen codewords over each patch.
    taken: np.ndarray  #: Whether each place has a codeword.
    costs: np.ndarray  #: What adding each codeword would change.


@kernel
def improve(book: Codebook, bias: np.ndarray, start: np.ndarray) -> np.ndarray:
    """Add, drop and replace codewords of a choice for as long as that pays."""
    words = len(start)
    choice = _Choice(
        np.zeros(words, np.bool_),
        np.zeros(len(book.rewards), np.int32),
        np.zeros(words, np.bool_),
        book.prices + bias,
    )
    for word in range(words):
        for patch in book.patches[book.starts[word] : book.starts[word + 1]]:
            choice.costs[word] -= book.rewards[patch]
    for word in range(words):
        if start[word] and not choice.taken[book.places[word]]:
            _toggle(book, choice, word)
    improved = True
    while improved:
        improved = False
        for _ in range(words):
            best = _cheapest(book, choice)
            if best < 0:
                break
            _toggle(book, choice, best)
        for word in range(words):
            if choice.chosen[word]:
                improved |= _replace(book, choice, word)
    return choice.chosen


@kernel
def _replace(book: Codebook, choice: _Choice, word: int) -> bool:
    """Put none, one or two others in a codeword's place, if that is cheaper."""
    _toggle(book, choice, word)
    kept = choice.costs[word]
    first = _cheapest(book, choice)
    if kept > _TINY or (first >= 0 and choice.costs[first] < kept - _TINY):
        if first >= 0:
            _toggle(book, choice, first)
        return True
    choice.costs[word] += 1e6
    first = _cheapest(book, choice)
    choice.costs[word] -= 1e6
    if first >= 0:
        cost = choice.costs[first]
        _toggle(book, choice, first)
        second = _cheapest(book, choice)
        if second >= 0 and second != word and cost + choice.costs[second] < kept - 1e-6:
            _toggle(book, choice, second)
            return True
        _toggle(book, choice, first)
    _toggle(book, choice, word)
    return False


@kernel
def _cheapest(book: Codebook, choice: _Choice) -> int:
    best, lowest = -1, -1e-6
    for word in range(len(choice.costs)):
        if choice.costs[word] < lowest and not choice.taken[book.places[word]]:
            best, lowest = word, choice.costs[word]
    return best


@kernel
def _toggle(book: Codebook, choice: _Choice, word: int) -> None:
    adding = not choice.chosen[word]
    choice.chosen[word] = choice.taken[book.places[word]] = adding
    sign = 1 if adding else -1
    for patch in book.patches[book.starts[word] : book.starts[word + 1]]:
        choice.depth[patch] += sign
        if choice.depth[patch] == int(adding):
            for k in range(book.patch_starts[patch], book.patch_starts[patch + 1]):
                choice.costs[book.coverers[k]] += sign * book.rewards[patch]
