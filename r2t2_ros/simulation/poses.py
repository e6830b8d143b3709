"""A script in which people do anything but stand upright on the floor."""

import math
from itertools import cycle, islice

from . import body, habits
from .kinematics import Move
from .stage import RADIUS, Actor, Movable, Stage

_LYING_RADIUS = 0.7  # from the torso to the toes, on hands and knees


def poses(stage: Stage) -> None:
    """Everybody sits, crouches, crawls, jumps and kneels in turn, each starting elsewhere."""
    habits.queue_outside(stage)
    stage.movables += [
        Movable(stage.spot(0.25, 0.88), -math.pi / 2),
        Movable(stage.spot(0.75, 0.12), math.pi / 2),
    ]
    free = list(stage.movables)
    stage.moves += [_routine(actor, index, free) for index, actor in enumerate(stage.actors)]


def _routine(actor: Actor, first: int, free: list[Movable]) -> Move:
    yield from habits.enter(actor)
    exercises = (lambda actor: _sit(actor, free), _crouch, _crawl, _jump, _kneel)
    for exercise in islice(cycle(exercises), first, None):
        yield from exercise(actor)
        actor.radius = RADIUS
        yield from habits.wander(actor, until=actor.stage.time + 0.8)


def _sit(actor: Actor, free: list[Movable]) -> Move:
    if free:
        chair = min(free, key=lambda chair: abs(chair.position - actor.position))
        free.remove(chair)
        yield from habits.sit_down(actor, chair)
        yield from actor.wait(actor.rng.uniform(2, 4))
        yield from habits.stand_up(actor, chair)
        free.append(chair)


def _crouch(actor: Actor) -> Move:
    yield from habits.find_room(actor, 0.42)
    yield from habits.squat(actor, actor.rng.uniform(1.5, 3))


def _crawl(actor: Actor) -> Move:
    yield from habits.find_room(actor, _LYING_RADIUS)
    yield from actor.shift(0.6, body.CROUCH)
    yield from actor.shift(0.6, body.CRAWL)
    goal = actor.stage.free_spot(actor, border=_LYING_RADIUS)
    yield from actor.walk_to(goal, 0.45, within=0.3, patience=3)
    yield from actor.wait(0.3)
    yield from actor.shift(0.6, body.CROUCH)
    yield from actor.shift(0.6)


def _jump(actor: Actor) -> Move:
    yield from habits.find_room(actor, 0.42)
    for _ in range(2):
        yield from actor.jump(actor.rng.uniform(0.25, 0.45))


def _kneel(actor: Actor) -> Move:
    yield from habits.find_room(actor, 0.55)
    yield from actor.shift(0.9, body.KNEEL)
    yield from actor.wait(actor.rng.uniform(1.5, 3))
    yield from actor.shift(0.9)
