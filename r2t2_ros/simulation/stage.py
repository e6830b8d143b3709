"""The stage and its actors. A move is a generator that yields once per tick of the stage.

Points and velocities on the floor are complex numbers, x + iy.
"""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from . import body, furniture, steering
from .body import DIP, REACH, STAND, Posture
from .furniture import Box

Move = Iterator[None]

TICK = 0.04
RADIUS = 0.26
GRAVITY = 9.81
_REACTION = 0.22  # seconds in which the velocity follows a decision
_TURN_RATE = 4.5  # radians a second
_DISC_SPACING = 0.25


class Actor:
    """A person who walks round others, and holds or changes postures."""

    def __init__(self, stage: Stage, stature: float, rng: np.random.Generator) -> None:
        self.stage, self.stature, self.rng = stage, stature, rng
        self.position = self.velocity = 0j
        self.heading = self.lift = self.swing = self.jacket = 0.0
        self.phase = rng.uniform(0, math.tau)
        self.posture = np.array(STAND, float)
        self.pace = rng.uniform(0.95, 1.35)
        self.acceleration = 2.5
        self.radius = RADIUS
        """Others keep out of this; raise it to claim room for a move."""
        self.moved_at = -1.0
        self.claim: complex | None = None
        """A place that others keep clear as if the actor stood there."""

    def state(self) -> list[float]:
        """The columns that `body.pose` reads."""
        place = [self.position.real, self.position.imag, self.heading, self.lift]
        return [*place, self.phase, self.swing, self.jacket, *self.posture]

    def steer(self, wish: complex) -> None:
        """Walk for one tick, as near to the wished velocity as the others allow."""
        discs = self.stage.obstacles(self)
        if wish:
            wish = steering.choose_velocity(self.position, self.velocity, wish, discs)
        change = _limited((wish - self.velocity) / _REACTION, self.acceleration) * TICK
        self._advance(steering.slide(self.position, (self.velocity + change) * TICK, discs))
        if abs(self.velocity) > 0.15:
            self._turn_to(cmath.phase(self.velocity))

    def walk_to(
        self, goal: complex, speed: float = 0.0, within: float = 0.12, patience: float = math.inf
    ) -> Move:
        """Walk until `within` of the goal, slowing for a near one, or until out of patience."""
        deadline = self.stage.time + patience
        while abs(goal - self.position) > within and self.stage.time < deadline:
            self.steer(_limited(2.2 * (goal - self.position), speed or self.pace))
            yield

    def wait(self, seconds: float, facing: complex | None = None) -> Move:
        """Come to rest, turning towards a point."""
        for _ in range(round(seconds / TICK)):
            self.steer(0j)
            if facing is not None and abs(self.velocity) <= 0.15:
                self._turn_to(cmath.phase(facing - self.position))
            yield

    def stop(self) -> Move:
        """Brake to a standstill."""
        while abs(self.velocity) > 0.15:
            yield from self.wait(TICK)

    def face(self, direction: complex) -> Move:
        """Come to rest, turned this way."""
        while abs(cmath.phase(direction / cmath.rect(1, self.heading))) > 0.12 or self.swing > 0.2:
            yield from self.wait(TICK, facing=self.position + direction)

    def shift(
        self,
        seconds: float,
        posture: Posture = STAND,
        to: complex | None = None,
        lift: float | None = None,
        stepping: bool = False,
    ) -> Move:
        """Ease into a posture, and to a place and level, heeding no obstacle."""
        start, first, level = self.position, self.posture, self.lift
        way, rise = (0j if to is None else to - start), (0.0 if lift is None else lift - level)
        for share in _shares(seconds):
            eased = share * share * (3 - 2 * share)
            self.posture = first + eased * (np.array(posture) - first)
            self.lift = level + rise * min(1.6 * eased, 1) if rise > 0 else level + rise * eased**2
            self._advance(start + eased * way - self.position, stepping)
            if stepping:
                self._turn_to(cmath.phase(way))
            yield

    def march(self, to: complex, speed: float) -> Move:
        """Go straight to a point at a steady speed, heeding no obstacle."""
        while abs(to - self.position) > speed * TICK:
            wish = speed * (to - self.position) / abs(to - self.position)
            self._advance((self.velocity + _limited(wish - self.velocity, 5 * TICK)) * TICK)
            self._turn_to(cmath.phase(wish))
            yield

    def fly(self, to: complex, peak: float, posture: Posture, lift: float) -> Move:
        """Leave the ground, rise by `peak` in a posture, and land at the level `lift`."""
        start, first, level = self.position, self.posture, self.lift
        launch = math.sqrt(2 * GRAVITY * peak)
        seconds = (launch + math.sqrt(2 * GRAVITY * (peak + level - lift))) / GRAVITY
        for share in _shares(seconds):
            elapsed, held = share * seconds, min(1.0, 1.8 * math.sin(math.pi * share))
            self.lift = level + launch * elapsed - GRAVITY * elapsed**2 / 2
            self.posture = first + held * (np.array(posture) - first)
            self._advance(start + share * (to - start) - self.position, stepping=False)
            yield
        self.lift = lift

    def jump(self, peak: float = 0.35) -> Move:
        """Jump on the spot with raised arms."""
        yield from self.stop()
        yield from self.shift(0.3, DIP)
        yield from self.shift(0.16)
        yield from self.fly(self.position, peak, REACH, self.lift)
        yield from self.shift(0.16, DIP)
        yield from self.shift(0.3)

    def _advance(self, step: complex, stepping: bool = True) -> None:
        self.moved_at = self.stage.time
        self.position += step
        self.velocity = step / TICK
        speed = abs(self.velocity) if stepping else 0.0
        stride = self.stature * min(0.42 + 0.3 * speed, 1.5)
        self.phase += math.tau * speed * TICK / stride
        self.swing += 0.3 * (min(0.36 * math.sqrt(speed), speed, 0.68) - self.swing)

    def _turn_to(self, heading: float) -> None:
        rate = 8 * math.remainder(heading - self.heading, math.tau)
        self.heading += _limited(rate, _TURN_RATE).real * TICK


def together(*moves: Move) -> Move:
    """Make several moves at once, until the last is done."""
    for _ in itertools.zip_longest(*moves):
        yield


def _limited(vector: complex, length: float) -> complex:
    return vector if abs(vector) <= length else vector * length / abs(vector)


def _shares(seconds: float) -> list[float]:
    ticks = max(round(seconds / TICK), 1)
    return [(tick + 1) / ticks for tick in range(ticks)]


@dataclass(eq=False)
class Movable:
    """Furniture that is carried or pushed about, or a robot. By default it is a chair."""

    position: complex
    heading: float
    lift: float = 0.0
    user: Actor | None = None
    """Whoever sits on it or carries it, and so need not walk round it."""
    parts: list[Box] = field(default_factory=furniture.chair)
    radius: float = 0.28


class Stage:
    """A script furnishes the stage and places the actors and adds moves; `play` records them."""

    def __init__(
        self,
        area: tuple[float, float],
        boxes: Sequence[Box],
        statures: np.ndarray,
        rng: np.random.Generator,
    ) -> None:
        self.rng, self.time = rng, 0.0
        self.corner = complex(*area)
        self.doors = [complex(*door) for door in furniture.doors(area)]
        self.actors = [Actor(self, h, np.random.default_rng(rng.integers(2**32))) for h in statures]
        self.movables: list[Movable] = []
        self.robot: Movable | None = None
        self.boxes: list[Box] = []
        self.moves: list[Move] = []
        jambs = [
            door + side * 1j * furniture.DOOR_WIDTH / 2 for door in self.doors for side in (-1, 1)
        ]
        self._fixed = [(jamb.real, jamb.imag, 0.05, 0.0, 0.0) for jamb in jambs]
        self._actor_states: list[np.ndarray] = []
        self._movable_states: list[np.ndarray] = []
        self.furnish([*furniture.furnishings(area), *boxes])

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
        things = [
            (m.position.real, m.position.imag, m.radius, 0, 0)
            for m in self.movables
            if m.user is not actor
        ]
        claims = [
            (a.claim.real, a.claim.imag, a.radius, 0, 0)
            for a in self.actors
            if a.claim is not None and a is not actor
        ]
        discs = np.array(moving + claims + things + self._fixed)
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
            things = [(m.position.real, m.position.imag, m.heading, m.lift) for m in self.movables]
            self._movable_states.append(np.array(things).reshape(-1, 4))
            for move in self.moves:
                next(move, None)
            for actor in self.actors:
                if actor.moved_at < self.time:  # with nothing to do, come to rest
                    actor.steer(0j)
            self.time += TICK

    def at(self, time: float) -> tuple[np.ndarray, np.ndarray]:
        """The actors' states, and the movables' x, y, heading and lift, at any time."""
        tick, share = divmod(max(time, 0.0) / TICK, 1)
        self.play((tick + 1) * TICK)
        actors, things = (
            record[int(tick)] + share * (record[int(tick) + 1] - record[int(tick)])
            for record in (self._actor_states, self._movable_states)
        )
        return actors, things


def _discs(box: Box) -> list[tuple[float, float, float, float, float]]:
    """Discs that cover a box's footprint."""
    counts = [math.ceil(side / _DISC_SPACING) for side in box.size[:2]]
    us, vs = (
        ((np.arange(n) + 0.5) / n - 0.5) * side for n, side in zip(counts, box.size, strict=False)
    )
    radius = math.hypot(box.size[0] / counts[0], box.size[1] / counts[1]) / 2
    centres = complex(*box.base[:2]) + np.add.outer(us, 1j * vs).ravel() * np.exp(1j * box.yaw)
    return [(centre.real, centre.imag, radius, 0.0, 0.0) for centre in centres]
