"""Laying two cameras' maps of the floor on each other, in space and in time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import map_coordinates
from scipy.optimize import minimize
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ...agreement.witness import DENIED, SHOWN
from ...geometry.camera import Camera
from ..estimate.ground import carried
from .floors import TICK, Floor

APART = 1.5  #: Seconds between two delays that are rivals.
_TURNS = np.exp(2j * np.pi * np.arange(36) / 36)
_COARSE_CELLS, _COARSE_TICKS = 2, 3  # of a floor's, in one of the search
_TRIED = 8
_POINTS, _ROUNDS = 4000, 12  # of a fit
_MARKED = 2.0  # standard deviations of a map, from which someone is there
_RADIUS = 3.0  # metres
_SCANT = 0.05  # of the whole: so little common evidence counts for less
_DOUBTED = 12  # sightings that are taken to be shown, and as many denied, so that few prove little
_NEXT_CELL = 1.5  # cells: as far as a diagonal neighbour
_STIFFNESS = 0.03  # against stretching a floor


class Overlay(NamedTuple):
    """One way in which two floors fit."""

    delay: float  #: Seconds to add to the second camera's times.
    turn: complex
    shift: complex
    bend: np.ndarray = np.zeros(4, complex)  #: The rest of a homography, in metres at _RADIUS.
    merit: float = 0.0

    def laid(self, places: np.ndarray) -> np.ndarray:
        """Where places (x + iy) of the first floor are on the second."""
        move, swing, stretch, tilt = self.bend
        bent = places + move + (swing * places + stretch * places.conj()) / _RADIUS
        return self.turn * bent / (1 + (tilt * places).real / _RADIUS**2).clip(0.2) + self.shift

    def camera(self, first: Floor, second: Floor) -> Camera:
        """The second camera above the first's floor."""
        places = first.places[np.abs(first.places) <= np.percentile(np.abs(first.places), 90)]
        return carried(second.camera, self.laid(places), places)


def overlays(first: Floor, second: Floor) -> list[Overlay]:
    """The few that are best among all delays, shifts and turns; the best of them first."""
    found = [_fitted(first, second, guess, _POINTS, _ROUNDS) for guess in _guesses(first, second)]
    return sorted(found, key=lambda overlay: -overlay.merit)


def polished(first: Floor, second: Floor, overlay: Overlay) -> Overlay:
    """The same, fitted more closely."""
    return _fitted(first, second, overlay, 5 * _POINTS, 3 * _ROUNDS)


def _places(shape: tuple[int, ...], cell: float) -> np.ndarray:
    """The cells of a map as x + iy, in metres from its middle."""
    rows, columns = (cell * (np.arange(count) - (count - 1) / 2) for count in shape[-2:])
    return columns + 1j * rows[:, None]


def _cells(floor: Floor, places: np.ndarray) -> np.ndarray:
    """The inverse: row and column."""
    middle = (np.array(floor.maps.shape[1:]) - 1) / 2
    return np.stack([places.imag.ravel(), places.real.ravel()]) / floor.cell + middle[:, None]


def _sampler(floor: Floor, places: np.ndarray) -> csr_array:
    """What takes a flattened map to its values at some places."""
    cells, (rows, columns) = _cells(floor, places), floor.maps.shape[1:]
    corners = np.floor(cells) + np.array([[0, 0], [0, 1], [1, 0], [1, 1]])[..., None]
    weights = (1 - np.abs(corners - cells)).prod(axis=1).astype("f4")
    row, column = corners.astype(int).swapaxes(0, 1)
    inside = (row >= 0) & (row < rows) & (column >= 0) & (column < columns)
    where = inside.nonzero()[1], (row * columns + column)[inside]
    return csr_array((weights[inside], where), shape=(places.size, rows * columns))


def _guesses(first: Floor, second: Floor) -> Iterator[Overlay]:
    """For each turn, one Fourier transform tries all shifts and delays at once."""
    cell = _COARSE_CELLS * max(first.cell, second.cell)
    own = _places(tuple(int(n * first.cell / cell) + 1 for n in first.maps.shape[1:]), cell)
    side = int(max(second.maps.shape[1:]) * second.cell / cell) + 1
    other = _places((side, side), cell)
    a, b = (_slowed(floor.maps) for floor in (first, second))
    shape = [
        fft.next_fast_len(n + m - 1, True)
        for n, m in zip((len(a), *own.shape), (len(b), side, side), strict=True)
    ]
    maps = (a @ _sampler(first, own).T).reshape(-1, *own.shape)
    spectrum = fft.rfftn(maps, shape)
    when = _correlated((a**2).sum(axis=1), (b**2).sum(axis=1), shape[:1])
    best, poses = np.zeros(shape[0]), np.zeros((shape[0], 2), complex)
    for turn in _TURNS:
        turned = (b @ _sampler(second, turn * other).T).reshape(-1, side, side)
        where = _correlated((maps**2).sum(axis=0), (turned**2).sum(axis=0), shape[1:])
        scores = fft.irfftn(spectrum * fft.rfftn(turned, shape).conj(), shape)
        scores = (scores / np.sqrt(where + 4 * _SCANT * where.max() + 1e-12)).reshape(shape[0], -1)
        row, column = np.unravel_index(scores.argmax(axis=1), shape[1:])
        row, column = (
            row - shape[1] * (row >= own.shape[0]),
            column - shape[2] * (column >= own.shape[1]),
        )
        shift = turn * (other[0, 0] - own[0, 0] - cell * (column + 1j * row))
        better = scores.max(axis=1) > best
        best[better], poses[better, 0], poses[better, 1] = (
            scores.max(axis=1)[better],
            turn,
            shift[better],
        )
    lags = np.arange(shape[0])
    lags = (lags - shape[0] * (lags >= len(a))) * _COARSE_TICKS
    best /= np.sqrt(when + _SCANT * when.max() + 1e-12)
    for _ in range(_TRIED):
        index = best.argmax()
        yield Overlay(lags[index] * TICK + first.times[0] - second.times[0], *poses[index])
        best[np.abs(lags - lags[index]) * TICK <= APART] = 0


def _slowed(maps: np.ndarray) -> np.ndarray:
    whole = maps[: len(maps) // _COARSE_TICKS * _COARSE_TICKS]
    return whole.reshape(-1, _COARSE_TICKS, maps[0].size).mean(axis=1)


def _correlated(a: np.ndarray, b: np.ndarray, shape: list[int]) -> np.ndarray:
    return np.abs(fft.irfftn(fft.rfftn(a, shape) * fft.rfftn(b, shape).conj(), shape))


def _fitted(first: Floor, second: Floor, overlay: Overlay, count: int, rounds: int) -> Overlay:
    """Adjust the delay and the homography together, on the places where someone passes."""
    mine = _common(first, second, overlay.delay)[0]
    maps, rng = first.maps[mine], np.random.default_rng(0)
    if not maps.size:
        return overlay
    marked = np.flatnonzero(maps > _MARKED)
    marked = rng.choice(marked, min(count, len(marked)), replace=False)
    # Points between the cells, as interpolation would otherwise favour whole ticks.
    at = np.unravel_index(marked, maps.shape) + rng.uniform(-0.5, 0.5, (3, len(marked)))
    weights = map_coordinates(maps, at, order=1) / max(len(marked), 1) / _MARKED
    middle = (np.array(maps.shape[1:]) - 1) / 2
    places = first.cell * (at[2] - middle[1] + 1j * (at[1] - middle[0]))
    ticks = at[0] + mine.start + (first.times[0] - second.times[0]) / TICK

    def changed(change: np.ndarray) -> Overlay:
        return overlay._replace(delay=change[0], bend=change[1::2] + 1j * change[2::2])

    def misfit(change: np.ndarray) -> float:
        tried = changed(change)
        at = np.vstack([ticks - tried.delay / TICK, _cells(second, tried.laid(places))])
        strain = _STIFFNESS * np.sum(change[[3, 5, 6, 7, 8]] ** 2)
        return strain - weights @ map_coordinates(second.maps, at, order=1)

    start = np.append(overlay.delay, overlay.bend.view(float))
    options = {"eps": 0.005, "maxiter": rounds}
    return _judged(first, second, changed(minimize(misfit, start, options=options).x))


def _common(first: Floor, second: Floor, delay: float) -> tuple[slice, slice]:
    """The ticks of each at which both record."""
    lag = round((delay + second.times[0] - first.times[0]) / TICK)
    start = min(max(lag, 0), len(first.maps))
    end = max(min(len(first.maps), len(second.maps) + lag), start)
    return slice(start, end), slice(max(start - lag, 0), max(end - lag, 0))


def _judged(first: Floor, second: Floor, overlay: Overlay) -> Overlay:
    """With its merit: the maps' correlation, weighed by how much both cameras see meanwhile."""
    mine, theirs = _common(first, second, overlay.delay)
    places = _places(first.maps.shape, first.cell)[::2, ::2].ravel()
    a = first.maps[mine, ::2, ::2].reshape(-1, len(places))
    b = second.maps.reshape(len(second.maps), -1)[theirs] @ _sampler(second, overlay.laid(places)).T
    shared = a.any(axis=0) & b.any(axis=0)
    energy = np.sum(a[:, shared] ** 2) * np.sum(b[:, shared] ** 2)
    correlation = max(float(np.vdot(a, b)), 0) / (float(energy) + 1e-12) ** 0.25
    return overlay._replace(merit=correlation * _borne_out(first, second, overlay) ** 2)


def _borne_out(first: Floor, second: Floor, overlay: Overlay) -> float:
    """The share of one camera's sightings that the other's masks show, for the worse of the two.

    One walker's path fits some path in any crowd, but the rest of that crowd is then missing.
    """
    places = _places(first.maps.shape, first.cell).ravel()
    laid = KDTree(_cells(second, overlay.laid(places)).T)
    apart, nearest = laid.query(_cells(second, second.places).T)
    covered = apart < _NEXT_CELL
    return min(
        _shown(second, first.seen.time - overlay.delay, overlay.laid(first.places)),
        _shown(first, second.seen.time[covered] + overlay.delay, places[nearest[covered]]),
    )


def _shown(floor: Floor, times: np.ndarray, places: np.ndarray) -> float:
    at = np.vstack([(times - floor.times[0]) / TICK, _cells(floor, places)])
    said = map_coordinates(floor.said, at, order=0)
    shown, denied = (np.count_nonzero(said == word) + _DOUBTED for word in (SHOWN, DENIED))
    return shown / (shown + denied)
