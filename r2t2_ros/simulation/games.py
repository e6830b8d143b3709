"""Scripts of games: fast, close, and not always upright."""

import cmath
import math
from itertools import chain

import numpy as np
from scipy.optimize import linear_sum_assignment

from . import body, habits
from .kinematics import TICK, Move, together
from .stage import Actor, Movable, Stage

_LEAP = 1.7  # from one stooped player to the next
_CIRCLE = 1.3  # the radius on which players go round the chairs
_PLAY_SECONDS = 7.0  # how long a ball game stays at one end


def leapfrog(stage: Stage) -> None:
    """Two pairs vault over each other, up and down the room. Anybody else warms up."""
    habits.queue_outside(stage)
    paired = min(len(stage.actors) // 2 * 2, 4)
    count = max(int((stage.corner.real - 1) / _LEAP) + 1, 3)
    stations = (np.arange(count) - (count - 1) / 2) * _LEAP
    for lane in range(paired // 2):
        frog, leaper = stage.actors[lane : paired : paired // 2]
        middle = stage.spot(0.5, 0.22 + 0.56 * lane) + stage.rng.uniform(-0.3, 0.3)
        row = middle + stations * (-1) ** lane
        stage.moves.append(_leap_in_turn(leaper, frog, row.tolist()))
    others = stage.actors[paired:]
    for index, actor in enumerate(others):
        stage.moves.append(_warm_up(actor, stage.spot((index + 0.6) / (len(others) + 1), 0.5)))


def musical_chairs(stage: Stage) -> None:
    """Players circle and race for the chairs; the loser takes one away. The last person watches."""
    habits.queue_outside(stage)
    middle, players = stage.spot(0.5, 0.5), stage.actors[:-1]
    count, turn = len(players) - 1, stage.rng.uniform(0, math.tau)
    for index in range(count):
        heading = turn + math.tau * index / count
        stage.movables.append(
            Movable(middle + cmath.rect(max(0.42, 0.13 * count), heading), heading)
        )
    stage.moves.append(_play_chairs(stage, players, list(stage.movables)))
    for host in stage.actors[-1:]:
        post = host.walk_to(stage.spot(0.1, 0.82), within=0.25)
        stage.moves.append(chain(habits.enter(host), post, host.wait(1.5, facing=middle)))


def ball_game(stage: Stage) -> None:
    """One team runs for space and jumps; the other marks it closely. Play changes ends."""
    habits.scatter(stage)
    for actor in stage.actors:
        actor.acceleration, actor.radius = 6.0, 0.3
    attackers, defenders = stage.actors[::2], stage.actors[1::2]
    stage.moves += [_attack(actor) for actor in attackers]
    stage.moves += [_mark(*pair) for pair in zip(defenders, attackers, strict=False)]


def _leap_in_turn(leaper: Actor, frog: Actor, places: list[complex]) -> Move:
    yield from together(
        chain(habits.enter(leaper), leaper.walk_to(places[0])),
        chain(habits.enter(frog), frog.walk_to(places[1])),
    )
    while True:
        way = (places[1] - places[0]) / _LEAP
        for landing in places[2:]:
            stoop = chain(frog.face(way), frog.shift(frog.rng.uniform(0.5, 1.0), body.STOOP))
            yield from together(stoop, chain(leaper.stop(), leaper.shift(0.5), leaper.face(way)))
            yield from leaper.march(frog.position - 0.85 * way, 2.2)
            yield from leaper.fly(frog.position + 0.9 * way, 0.78, body.VAULT, lift=0.0)
            yield from leaper.walk_to(landing, within=0.25)
            leaper, frog = frog, leaper
        yield from together(leaper.shift(0.5), frog.wait(0.5))
        leaper, frog, places = frog, leaper, places[::-1]


def _warm_up(actor: Actor, place: complex) -> Move:
    yield from habits.enter(actor)
    yield from actor.walk_to(place, within=0.15)
    yield from actor.face(1)
    while True:
        yield from actor.wait(actor.rng.uniform(0.3, 1.2))
        yield from habits.squat(actor) if actor.rng.random() < 0.5 else actor.jump()


def _play_chairs(stage: Stage, players: list[Actor], chairs: list[Movable]) -> Move:
    middle, stop = stage.spot(0.5, 0.5), stage.rng.uniform(6.5, 7.5)
    yield from together(*(chain(habits.enter(p), _circle(p, middle, stop)) for p in players))
    while chairs:
        fronts = [chair.position + cmath.rect(0.6, chair.heading) for chair in chairs]
        ways = np.abs(np.subtract.outer([player.position for player in players], fronts))
        seats = {
            players[p]: chairs[c] for p, c in zip(*linear_sum_assignment(ways**2), strict=True)
        }
        (loser,) = (player for player in players if player not in seats)
        yield from together(
            *(chain(habits.sit_down(p, chair, 2.2), p.wait(1.0)) for p, chair in seats.items()),
            chain(
                loser.wait(0.5),
                loser.walk_to(_aside(loser, middle), patience=1.5),
                loser.wait(0.6, middle),
            ),
        )
        yield from together(*(habits.stand_up(p, chair) for p, chair in seats.items()))
        players, spare = list(seats), min(chairs, key=lambda c: abs(c.position - loser.position))
        chairs.remove(spare)
        away = stage.spot(0.9 if spare.position.real > middle.real else 0.1, 0.2)
        stage.moves.append(chain(habits.carry(loser, spare, away), _stay_out(loser, middle)))
        stop = stage.time + stage.rng.uniform(4.5, 5.5)
        yield from together(*(_circle(player, middle, stop) for player in players))
    stage.moves += [habits.wander(player) for player in players]


def _aside(actor: Actor, middle: complex) -> complex:
    return middle + cmath.rect(_CIRCLE + 0.3, cmath.phase(actor.position - middle))


def _stay_out(actor: Actor, middle: complex) -> Move:
    side = 0.88 if actor.position.real > middle.real else 0.18
    yield from actor.walk_to(actor.stage.spot(side, actor.rng.uniform(0.45, 0.7)), patience=3)
    yield from actor.wait(1.5, facing=middle)


def _circle(actor: Actor, middle: complex, until: float) -> Move:
    while actor.stage.time < until:
        distance, angle = cmath.polar(actor.position - middle)
        inward = math.atan(1.5 * (distance - _CIRCLE) + 0.25)
        actor.steer(cmath.rect(1.1 * actor.pace, angle + math.pi / 2 + inward))
        yield


def _attack(actor: Actor) -> Move:
    stage, rng = actor.stage, actor.rng
    while True:
        goal = 0.6 * stage.free_spot(actor, border=0.8) + 0.4 * _basket(stage)
        yield from actor.walk_to(goal, rng.uniform(2.2, 5.0), within=1.0, patience=2.5)
        if rng.random() < 0.3:
            yield from actor.wait(0.6)
            if rng.random() < 0.5:
                yield from actor.jump(0.5)


def _mark(actor: Actor, opponent: Actor) -> Move:
    gap, seen = actor.rng.uniform(0.8, 1.4), opponent.position
    while True:
        seen += (opponent.position + 0.6 * opponent.velocity - seen) * TICK / 0.3
        goal = seen + cmath.rect(gap, cmath.phase(_basket(actor.stage) - seen))
        speed, direction = cmath.polar(2.0 * (goal - actor.position))
        actor.steer(cmath.rect(min(speed, 5.0), direction))
        yield


def _basket(stage: Stage) -> complex:
    return stage.spot(0.12 if stage.time // _PLAY_SECONDS % 2 < 1 else 0.88, 0.5)
