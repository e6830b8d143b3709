"""A warehouse's floor, and people who go about its aisles.

The floor is made of bays. Each is one length of an aisle with a crossing in its middle, and racks
stand between the aisles. Places and velocities are complex numbers, x + iy.
"""

import math

import numpy as np
from scipy.spatial import KDTree

from . import body
from .furniture import Box

BAY = (10.0, 4.0)
_CROSSING, _RACK_DEPTH, _RACK_HEIGHT = 3.0, 1.0, 4.0
_PICKS = (3.2, 3.8)  # metres from a crossing between which people stop at a rack
_PICKING, _PICKING_TIME = 0.35, (1.0, 6.0)  # the share of errands that are that, and its seconds
_SIDEWAYS = 1.0  # metres from the middle of an aisle or a crossing, within which people aim
_ARRIVED, _REACTION = 0.4, 0.3  # metres and seconds
_NOTICED, _PERSONAL, _PUSH = 1.6, 0.55, 1.1  # metres, metres, and m/s of making way at the latter
_CLEARANCE = 0.3  # metres between a torso and a rack
TICK = 0.05


def racks(bays: tuple[int, int]) -> list[Box]:
    """The racks of a floor with so many bays along x and y."""
    length, boxes = bays[0] * BAY[0], []
    for x in np.arange(bays[0] + 1) * BAY[0]:
        reach = (BAY[0] - _CROSSING) / 2
        start, end = max(x - reach, 0), min(x + reach, length)
        size = (end - start, _RACK_DEPTH, _RACK_HEIGHT)
        boxes += [Box(((start + end) / 2, y * BAY[1], 0), size) for y in range(1, bays[1])]
    return boxes


class Walkers:
    """Everyone goes from crossing to crossing, makes way for others, and stops at racks."""

    def __init__(
        self, bays: tuple[int, int], statures: np.ndarray, rng: np.random.Generator
    ) -> None:
        self._bays, self._statures, self._rng = bays, statures, rng
        count = len(statures)
        #: The column and row of the bay that each is in, or goes to.
        self._bay = np.column_stack(np.divmod(np.arange(count) % math.prod(bays), bays[1]))
        along = rng.uniform(-0.4, 0.4, count) * BAY[0] + 1j * rng.uniform(-1, 1, count) * _SIDEWAYS
        self._place = self._middles(self._bay) + along
        self._goal, self._velocity = self._near(self._bay), np.zeros(count, complex)
        self._pace, self._phase = rng.uniform(0.95, 1.35, count), rng.uniform(0, math.tau, count)
        self._heading, self._rest = np.angle(self._goal - self._place), np.zeros(count)
        self._picking = np.zeros(count, bool)

    def states(self) -> np.ndarray:
        """The rows that `body.pose` reads."""
        swing = np.minimum(0.36 * np.sqrt(np.abs(self._velocity)), np.abs(self._velocity))
        states = np.zeros((len(swing), body.POSTURE + len(body.STAND)))
        states[:, body.X], states[:, body.Y] = self._place.real, self._place.imag
        states[:, body.HEADING], states[:, body.PHASE] = self._heading, self._phase
        states[:, body.SWING], states[:, body.POSTURE :] = swing, body.STAND
        return states

    def tick(self) -> None:
        """Let TICK seconds pass."""
        for person in np.flatnonzero(np.abs(self._goal - self._place) < _ARRIVED).tolist():
            self._go_on(person)
        self._rest -= TICK
        way = self._goal - self._place
        wish = np.where(self._rest > 0, 0, self._pace * way / np.abs(way)) + self._making_way()
        wish *= np.minimum(1.2 * self._pace / (np.abs(wish) + 1e-9), 1)
        before = self._place
        step = (self._velocity + (wish - self._velocity) * TICK / _REACTION) * TICK
        self._place = self._kept_clear(before + step)
        self._velocity = (self._place - before) / TICK
        speed = np.abs(self._velocity)
        turn = np.angle(self._velocity * np.exp(-1j * self._heading))
        self._heading += np.where(speed > 0.15, 0.3 * turn, 0)
        self._phase += math.tau * speed * TICK / (self._statures * (0.42 + 0.3 * speed))

    def _go_on(self, person: int) -> None:
        rng, bay = self._rng, self._bay[person : person + 1]
        if self._picking[person]:
            self._picking[person], self._rest[person] = False, rng.uniform(*_PICKING_TIME)
        elif rng.random() < _PICKING:
            self._picking[person] = True
            self._goal[person] = self._near(bay)[0] + rng.choice((-1, 1)) * rng.uniform(*_PICKS)
            return
        else:
            bay[0] = np.clip(bay + rng.choice([(1, 0), (-1, 0), (0, 1), (0, -1)]), 0, self._last)
        self._goal[person] = self._near(bay)[0]

    @property
    def _last(self) -> np.ndarray:
        return np.subtract(self._bays, 1)

    def _middles(self, bays: np.ndarray) -> np.ndarray:
        return (bays + 0.5) * BAY @ (1, 1j)

    def _near(self, bays: np.ndarray) -> np.ndarray:
        return self._middles(bays) + self._rng.uniform(-1, 1, bays.shape) @ (1, 1j) * _SIDEWAYS

    def _making_way(self) -> np.ndarray:
        """Away from those who are near, and a little aside, so that no two block each other."""
        places = np.column_stack([self._place.real, self._place.imag])
        a, b = KDTree(places).query_pairs(_NOTICED, output_type="ndarray").T
        apart, push = self._place[a] - self._place[b], np.zeros(len(places), complex)
        strength = _PUSH * np.exp((_PERSONAL - np.abs(apart)) / 0.25)
        away = strength * apart / np.abs(apart) * (1 + 0.5j)
        np.add.at(push, a, away)
        np.add.at(push, b, -away)
        return push

    def _kept_clear(self, places: np.ndarray) -> np.ndarray:
        """Inside the floor, and out of the racks by the shortest way."""
        x, y = (
            np.clip(values, _CLEARANCE, count * side - _CLEARANCE)
            for values, count, side in zip((places.real, places.imag), self._bays, BAY, strict=True)
        )
        dx, dy = x % BAY[0] - BAY[0] / 2, y % BAY[1] - BAY[1] / 2
        into_x = np.abs(dx) - (_CROSSING / 2 - _CLEARANCE)
        into_y = np.abs(dy) - ((BAY[1] - _RACK_DEPTH) / 2 - _CLEARANCE)
        out = np.where(into_x < into_y, into_x * np.sign(dx), 1j * into_y * np.sign(dy))
        return x + 1j * y - out * (np.minimum(into_x, into_y) > 0)
