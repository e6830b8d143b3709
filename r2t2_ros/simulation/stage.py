"""Where a script is played: the actors, the furniture, and the record of what they did."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import body, furniture
from .actor import TICK, Actor, Move
from .furniture import Box
from .scenario import Scenario

_DISC_SPACING = 0.25


@dataclass(eq=False)
class Chair:
    """A chair that can be carried about."""

    position: complex
    heading: float
    lift: float = 0.0
    user: Actor | None = None
    """Whoever sits on it or carries it, and so need not walk round it."""


class Stage:
    """A script furnishes the stage and places the actors and adds moves; `play` records them."""

    def __init__(self, scenario: Scenario, statures: np.ndarray, rng: np.random.Generator) -> None:
        self.rng, self.time = rng, 0.0
        self.corner = complex(*scenario.area)
        self.doors = [complex(*door) for door in furniture.doors(scenario.area)]
        self.actors = [Actor(self, h, np.random.default_rng(rng.integers(2**32))) for h in statures]
        self.chairs: list[Chair] = []
        self.boxes: list[Box] = []
        self.moves: list[Move] = []
        jambs = [
            door + side * 1j * furniture.DOOR_WIDTH / 2 for door in self.doors for side in (-1, 1)
        ]
        self._fixed = [(jamb.real, jamb.imag, 0.05, 0.0, 0.0) for jamb in jambs]
        self._actor_states: list[np.ndarray] = []
        self._chair_states: list[np.ndarray] = []
        self.furnish([*furniture.furnishings(scenario.area), *scenario.furniture])

    def furnish(self, boxes: Sequence[Box]) -> None:
        """Add fixed furniture, which walkers avoid unless it is overhead."""
        self.boxes += boxes
        for box in boxes:
            if box.base[2] < 2.0 and max(box.size[:2]) > 0.05:
                self._fixed += _discs(box)

    def spot(self, along: float, across: float) -> complex:
        """The point at these shares of the area's length and width."""
        return complex(along * self.corner.real, across * self.corner.imag)

    def inside(self, point: complex) -> bool:
        """Whether a point lies in the area."""
        return 0 < point.real < self.corner.real and 0 < point.imag < self.corner.imag

    def obstacles(self, actor: Actor) -> np.ndarray:
        """The discs that an actor's centre must stay out of, as `steering` takes them."""
        moving = [
            (a.position.real, a.position.imag, a.radius, a.velocity.real, a.velocity.imag)
            for a in self.actors
            if a is not actor
        ]
        chairs = [
            (c.position.real, c.position.imag, 0.28, 0, 0)
            for c in self.chairs
            if c.user is not actor
        ]
        claims = [
            (a.claim.real, a.claim.imag, a.radius, 0, 0)
            for a in self.actors
            if a.claim is not None and a is not actor
        ]
        discs = np.array(moving + claims + chairs + self._fixed)
        discs[:, 2] += actor.radius
        return discs

    def clearance(self, actor: Actor, point: complex) -> float:
        """The gap to the nearest obstacle if the actor stood at this point."""
        discs = self.obstacles(actor)
        return float((np.abs(discs[:, 0] + 1j * discs[:, 1] - point) - discs[:, 2]).min())

    def free_spot(self, actor: Actor, border: float = 0.45, gap: float = 0.15) -> complex:
        """A random point of the area with room for the actor, or else the roomiest one tried."""
        tried = []
        for _ in range(30):
            x, y = actor.rng.random(2) * (
                np.array([self.corner.real, self.corner.imag]) - 2 * border
            )
            tried.append(complex(x + border, y + border))
            if self.clearance(actor, tried[-1]) > gap:
                return tried[-1]
        return max(tried, key=lambda point: self.clearance(actor, point))

    def play(self, seconds: float) -> None:
        """Run the actors' scripts until this time is on record."""
        while len(self._actor_states) < seconds / TICK + 2:
            states = np.array([actor.state() for actor in self.actors])
            self._actor_states.append(states.reshape(-1, body.POSTURE + len(body.STAND)))
            chairs = [(c.position.real, c.position.imag, c.heading, c.lift) for c in self.chairs]
            self._chair_states.append(np.array(chairs).reshape(-1, 4))
            for move in self.moves:
                next(move, None)
            for actor in self.actors:
                if actor.moved_at < self.time:  # with nothing to do, come to rest
                    actor.steer(0j)
            self.time += TICK

    def at(self, time: float) -> tuple[np.ndarray, np.ndarray]:
        """The actors' states, and the chairs' x, y, heading and lift, at any time."""
        tick, share = divmod(max(time, 0.0) / TICK, 1)
        self.play((tick + 1) * TICK)
        actors, chairs = (
            record[int(tick)] + share * (record[int(tick) + 1] - record[int(tick)])
            for record in (self._actor_states, self._chair_states)
        )
        return actors, chairs


def _discs(box: Box) -> list[tuple[float, float, float, float, float]]:
    """Discs that cover a box's footprint."""
    counts = [math.ceil(side / _DISC_SPACING) for side in box.size[:2]]
    us, vs = (
        ((np.arange(n) + 0.5) / n - 0.5) * side for n, side in zip(counts, box.size, strict=False)
    )
    radius = math.hypot(box.size[0] / counts[0], box.size[1] / counts[1]) / 2
    centres = complex(*box.base[:2]) + np.add.outer(us, 1j * vs).ravel() * np.exp(1j * box.yaw)
    return [(centre.real, centre.imag, radius, 0.0, 0.0) for centre in centres]
