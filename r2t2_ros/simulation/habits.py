"""Things that people do in many scenes."""

import cmath
import math

from r2t2_ros.simulation import body
from r2t2_ros.simulation.actor import Actor, Move
from r2t2_ros.simulation.stage import Stage

_QUEUE_GAP = 1.0


def queue_outside(stage: Stage) -> None:
    """Line everybody up out of sight behind the two doors, in turn."""
    for index, actor in enumerate(stage.actors):
        door = stage.doors[index % 2]
        inward = _inward(stage, door)
        actor.position = (
            door - inward * (0.45 + _QUEUE_GAP * index / 2) + 0.3j * (-1) ** (index // 2)
        )
        actor.heading = cmath.phase(inward)
        actor.velocity = inward * actor.pace


def scatter(stage: Stage) -> None:
    """Stand everybody somewhere in the area."""
    for actor in stage.actors:
        actor.position = stage.free_spot(actor)
        actor.heading = actor.rng.uniform(0, math.tau)


def enter(actor: Actor) -> Move:
    """Come in by the nearest door, as far as the edge of the area."""
    door = _nearest_door(actor)
    lane = 1j * (actor.position - door).imag
    yield from actor.walk_to(door + lane + 2.2 * _inward(actor.stage, door), 1.4, 0.7, patience=12)


def leave(actor: Actor) -> Move:
    """Go out of sight by the nearest door, keeping to the right."""
    door = _nearest_door(actor)
    inward = _inward(actor.stage, door)
    yield from actor.walk_to(door + inward * (1.2 + 0.3j), 1.45, within=0.7)
    yield from actor.walk_to(door + inward * (-1.0 + 0.3j), 1.45, within=0.6)


def wander(actor: Actor, until: float = math.inf) -> Move:
    """Stroll from place to place, now and then stopping, or stepping up to somebody."""
    stage, rng = actor.stage, actor.rng
    while stage.time < until:
        goal, choice = stage.free_spot(actor), rng.random()
        speed = actor.pace * rng.uniform(0.75, 1.1)
        patience = min(2 + 1.5 * abs(goal - actor.position) / speed, until - stage.time)
        listeners = [a for a in stage.actors if a is not actor and _lingers_near(a, actor)]
        if choice < 0.3 and listeners:
            yield from _chat(actor, listeners[0], until)
        elif choice < 0.55:
            yield from actor.walk_to(goal, speed, 0.25, patience)
            yield from actor.wait(min(rng.uniform(0.8, 2.5), until - stage.time))
        else:
            yield from actor.walk_to(goal, speed, 0.55, patience)


def _chat(actor: Actor, other: Actor, until: float) -> Move:
    stage = actor.stage
    yield from actor.walk_to(other.position, within=0.95, patience=min(3, until - stage.time))
    yield from actor.wait(0.6, facing=other.position)
    if abs(other.position - actor.position) < 1.2 and stage.time + 2 < until:
        yield from actor.shift(0.4, body.TALK)
        yield from actor.wait(actor.rng.uniform(0.4, 1.2), facing=other.position)
        yield from actor.shift(0.4)


def _lingers_near(other: Actor, actor: Actor) -> bool:
    place, corner = other.position, actor.stage.corner
    inside = 0 < place.real < corner.real and 0 < place.imag < corner.imag
    return inside and abs(other.velocity) < 0.3 and 1.2 < abs(place - actor.position) < 3.5


def _nearest_door(actor: Actor) -> complex:
    return min(actor.stage.doors, key=lambda door: abs(door - actor.position))


def _inward(stage: Stage, door: complex) -> complex:
    return 1 + 0j if door == stage.doors[0] else -1 + 0j
