"""A script in which people leave the floor: over a table, with a step at each end."""

import math
from dataclasses import dataclass, field
from itertools import chain, count

from . import body, furniture, habits
from .furniture import Box
from .kinematics import TICK, Move
from .stage import Actor, Stage

_TOP, _STEP = 0.72, 0.36  # heights
# Places, from the table's middle.
_FOOT, _TREAD, _EDGE = 1.62, 1.0, 0.5
_WAITING = (-1.7, -2.45, -2.5 - 0.8j, -2.3 + 0.8j, -1.6 + 1.1j)
_WATCHING = (-0.4 - 0.8j, 0.4 - 0.8j)
_JUMPS = ((0.33, 0.6 + 1.3j), (-0.33, -0.6 + 1.3j))  # from, and to
_CROSSERS = 3


@dataclass
class _Queue:
    """Whose turn it is to climb, counted over all rounds, and who is ready to jump."""

    middle: complex
    size: int
    turn: int = 0
    ready: set[Actor] = field(default_factory=set)


def table(stage: Stage) -> None:
    """Three walk over the table in a row. Then two stand on it, two beside it, and two jump."""
    middle = stage.spot(0.5, 0.5)
    steps = [Box((side * _TREAD, 0, 0), (0.4, 0.6, _STEP), (84, 96, 110)) for side in (-1, 1)]
    pieces = [*furniture.table(1.6, 0.8, _TOP), *steps]
    stage.furnish(furniture.placed(pieces, middle.real, middle.imag))
    habits.queue_outside(stage)
    climbers = stage.actors[0:5:2] + stage.actors[1:5:2]  # those from the nearer door go first
    queue = _Queue(middle, len(climbers))
    stage.moves += [_rounds(actor, rank, queue) for rank, actor in enumerate(climbers)]
    stage.moves += [chain(habits.enter(a), habits.wander(a)) for a in stage.actors[5:]]


def _rounds(actor: Actor, rank: int, queue: _Queue) -> Move:
    yield from habits.enter(actor)
    for first in count(0, queue.size):
        yield from _walk_round(actor, queue.middle, _WAITING[rank])
        while queue.turn < first + rank:
            yield from actor.wait(TICK, facing=queue.middle)
        yield from actor.walk_to(queue.middle - _FOOT, within=0.3)
        yield from _step(actor, queue.middle - _TREAD, _STEP)
        if rank < _CROSSERS:
            queue.turn += 1
            yield from _cross(actor, queue.middle)
            yield from _watch(actor, rank, queue, first + queue.size)
        else:
            yield from _jump_off(actor, rank, queue)
        yield from habits.wander(actor, until=actor.stage.time + actor.rng.uniform(1.5, 2.5))


def _cross(actor: Actor, middle: complex) -> Move:
    yield from _step(actor, middle - _EDGE, _TOP)
    yield from _step(actor, middle + _EDGE, _TOP, seconds=actor.rng.uniform(0.9, 1.3))
    yield from _step(actor, middle + _TREAD, _STEP)
    yield from _step(actor, middle + _FOOT, 0.0)
    yield from actor.walk_to(middle + _FOOT + 0.6 - 0.9j, within=0.5, patience=1.5)


def _watch(actor: Actor, rank: int, queue: _Queue, next_round: int) -> Move:
    if rank < len(_WATCHING):
        yield from _walk_round(actor, queue.middle, _WATCHING[rank])
    while queue.turn < next_round:
        yield from actor.wait(TICK, facing=queue.middle)


def _jump_off(actor: Actor, rank: int, queue: _Queue) -> Move:
    start, landing = (queue.middle + place for place in _JUMPS[rank - _CROSSERS])
    last = rank == queue.size - 1
    queue.turn += not last
    yield from _step(actor, queue.middle - _EDGE, _TOP)
    yield from _step(actor, start, _TOP, seconds=0.3 + 0.7 * abs(start - actor.position))
    yield from actor.face(landing - start)
    yield from habits.reserve(actor, landing)
    queue.ready.add(actor)
    while len(queue.ready) < queue.size - _CROSSERS:
        yield from actor.wait(TICK)
    yield from actor.wait(actor.rng.uniform(1.0, 1.5))
    queue.ready.discard(actor)
    yield from actor.shift(0.3, body.DIP)
    yield from actor.fly(landing - 0.15j, 0.2, body.STAND, lift=0.0)
    yield from actor.shift(0.25, body.CROUCH, to=landing)
    yield from actor.shift(0.5)
    actor.claim = None
    queue.turn += last


def _walk_round(actor: Actor, middle: complex, place: complex) -> Move:
    """Walk to a place near the table, by way of its long side when coming from the far end."""
    offset = actor.position - middle
    if offset.real > 0:
        side = math.copysign(1.2, place.imag or offset.imag) * 1j
        yield from actor.walk_to(middle + 1.3 + side, within=0.6, patience=4)
        yield from actor.walk_to(middle + max(place.real, -1) + side, within=0.6, patience=4)
    yield from actor.walk_to(middle + place, within=0.25, patience=5)


def _step(actor: Actor, to: complex, level: float, seconds: float = 0.52) -> Move:
    yield from habits.reserve(actor, to)
    yield from actor.shift(seconds, to=to, lift=level, stepping=True)
    actor.claim = None
