"""Colour-by-height histograms, and the search for the ellipse that matches one best."""

import math
from typing import NamedTuple

import numpy as np

from ...data import BACKGROUND, FOREGROUND, SHADOW, Foreground
from ...jit import inline, kernel
from ..shared.ellipse import covers, disc, pixel_at

BANDS, _LEVELS = 6, 8  # of height, and of each of blue, green and red
BINS = _LEVELS**3
#: In a coded picture, foreground is its colour's bin, and every other pixel one of these.
EMPTY, SHADED, EXPLAINED, SILENT = -1, -2, -3, -4

_POINTS = disc(10, 30)
_BAND_STARTS = np.searchsorted(_POINTS[:, 1], np.linspace(-1, 1, BANDS + 1))
#: Points below the toes. All who are nearer are masked out, so foreground there means that
#: the ellipse sits too high, inside its person.
BELOW = np.array([(side, up) for side in (-0.6, -0.2, 0.2, 0.6) for up in (-1.16, -1.24, -1.32)])
_BELOW_SCORE = -0.4
_LEG_BANDS = 2  # Here a shadow is on the floor; higher up it may be dull clothing.
_UNLEARNT = 0.7  # the likeness to a band of which nothing is known yet
#: What a pixel adds to a match. Foreground adds its band's likeness, from 0 to 1.
_EMPTY_SCORE, _SHADED_SCORE, _UNSEEN_SCORE = -0.3, 0.1, 0.2
_SHARPNESS = 25.0  # log-likelihood per unit of a match's score
#: The steps by which the best sample is refined, in units of the ellipse's radii.
_STEPS = np.kron([[0.4], [0.2], [0.1]], [(1, 0), (-1, 0), (0, 0.3), (0, -0.3)])


class Match(NamedTuple):
    """What an ellipse holds. All but the first two are shares of its area."""

    score: float
    likeness: float  #: The Bhattacharyya coefficient of its foreground with the model.
    fresh: float  #: Foreground that no one nearer explains.
    explained: float
    empty: float


def encode(view: Foreground, colour: bool) -> np.ndarray:
    """A view as a coded picture. Without colour, all foreground falls into one bin."""
    image = view.image if colour and view.image is not None else np.zeros((0, 0, 3), np.uint8)
    return _encode(np.ascontiguousarray(view.mask), np.ascontiguousarray(image))


@kernel
def _encode(mask: np.ndarray, image: np.ndarray) -> np.ndarray:
    coded = np.empty(mask.shape, np.int16)
    labels, codes, colours = mask.reshape(-1), coded.reshape(-1), image.reshape(-1)
    for i in range(len(labels)):
        codes[i] = EMPTY if labels[i] == BACKGROUND else SHADED if labels[i] == SHADOW else SILENT
    for i in range(len(labels)):
        if labels[i] == FOREGROUND:
            code = 0
            for channel in range(3 if len(colours) else 0):
                code = code * _LEVELS + colours[3 * i + channel] * _LEVELS // 256
            codes[i] = code
    return coded


@kernel
def mask_out(coded: np.ndarray, ellipse: np.ndarray) -> None:
    """Mark the foreground of the person in an ellipse as explained."""
    wide = 1.1 * (abs(ellipse[2]) + abs(ellipse[4]))
    tall = 1.1 * (abs(ellipse[3]) + abs(ellipse[5]))
    rows, columns = coded.shape
    for v in range(max(int(ellipse[1] - tall), 0), min(int(ellipse[1] + tall) + 2, rows)):
        for u in range(max(int(ellipse[0] - wide), 0), min(int(ellipse[0] + wide) + 2, columns)):
            if coded[v, u] >= 0 and covers(ellipse, u, v):
                coded[v, u] = EXPLAINED


@inline
def code_at(coded: np.ndarray, ellipse: np.ndarray, side: float, up: float) -> int:
    """What a coded picture holds at a point of an ellipse's unit disc."""
    u, v = pixel_at(ellipse, side, up)
    return coded[v, u] if 0 <= v < coded.shape[0] and 0 <= u < coded.shape[1] else SILENT


@kernel
def learn(model: np.ndarray, coded: np.ndarray, ellipse: np.ndarray, rate: float) -> None:
    """Mix the colours in an ellipse into a model (BANDS, BINS). Hidden bands stay as they are."""
    for band in range(BANDS):
        seen, size = np.zeros(BINS, np.float32), _BAND_STARTS[band + 1] - _BAND_STARTS[band]
        for point in range(_BAND_STARTS[band], _BAND_STARTS[band + 1]):
            code = code_at(coded, ellipse, _POINTS[point, 0], _POINTS[point, 1])
            if code >= 0:
                seen[code] += rate / size
        kept = 1 - seen.sum()
        for code in range(BINS):
            model[band, code] = kept * model[band, code] + seen[code]


@kernel
def _match(
    coded: np.ndarray,
    ellipse: np.ndarray,
    side: float,
    up: float,
    model: np.ndarray,
    totals: np.ndarray,
    counts: np.ndarray,
) -> Match:
    """`counts` is zeroed scratch space, so that only the bins in use are ever touched."""
    used = np.empty(len(_POINTS), np.int64)
    alike, fresh, explained, empty, shaded = 0.0, 0, 0, 0, 0
    for band in range(BANDS):
        bins, pixels, overlap = 0, 0, 0.0
        for point in range(_BAND_STARTS[band], _BAND_STARTS[band + 1]):
            code = code_at(coded, ellipse, _POINTS[point, 0] + side, _POINTS[point, 1] + up)
            if code >= 0:
                used[bins] = code
                bins += counts[code] == 0
                counts[code] += 1
                pixels += 1
            explained += code == EXPLAINED
            on_floor = code == SHADED and band < _LEG_BANDS
            empty += code == EMPTY or on_floor
            shaded += code == SHADED and not on_floor
        for code in used[:bins]:
            overlap += math.sqrt(counts[code] * model[band, code])
            counts[code] = 0
        known = totals[band] > 0
        alike += overlap * math.sqrt(pixels / totals[band]) if known else _UNLEARNT * pixels
        fresh += pixels
    n = len(_POINTS)
    unseen = n - fresh - empty - shaded
    score = alike + _EMPTY_SCORE * empty + _SHADED_SCORE * shaded + _UNSEEN_SCORE * unseen
    for k in range(len(BELOW)):
        lit = code_at(coded, ellipse, BELOW[k, 0] + side, BELOW[k, 1] + up) >= 0
        score += lit * _BELOW_SCORE * n / len(BELOW)
    return Match(score / n, alike / max(fresh, 1), fresh / n, explained / n, empty / n)


@kernel
def locate(
    coded: np.ndarray, ellipse: np.ndarray, model: np.ndarray, prior: np.ndarray, draws: np.ndarray
) -> tuple[np.ndarray, Match]:
    """The likeliest shift of an ellipse, in units of its radii, and the match there.

    `prior` is the covariance of the shift, and `draws` (n, 2) are standard normal numbers.
    """
    totals, counts = np.empty(BANDS), np.zeros(BINS, np.int64)
    for band in range(BANDS):
        totals[band] = model[band].sum()
    wide, lean = math.sqrt(prior[0, 0]), prior[0, 1] / prior[0, 0]
    tall = math.sqrt(prior[1, 1] - lean * prior[0, 1])
    best_side, best_up, found = 0.0, 0.0, _match(coded, ellipse, 0.0, 0.0, model, totals, counts)
    highest = _SHARPNESS * found.score
    for turn in range(len(draws) + len(_STEPS)):
        if turn < len(draws):
            side = wide * draws[turn, 0]
            up = lean * side + tall * draws[turn, 1]
        else:
            side = best_side + _STEPS[turn - len(draws), 0]
            up = best_up + _STEPS[turn - len(draws), 1]
        match = _match(coded, ellipse, side, up, model, totals, counts)
        mahalanobis = (side / wide) ** 2 + ((up - lean * side) / tall) ** 2
        value = _SHARPNESS * match.score - mahalanobis / 2
        if value > highest:
            best_side, best_up, found, highest = side, up, match, value
    return np.array((best_side, best_up)), found
