"""Scripts in which people mostly walk about."""

from r2t2_ros.simulation import habits
from r2t2_ros.simulation.actor import Actor, Move
from r2t2_ros.simulation.stage import Stage


def lab(stage: Stage) -> None:
    """People walk in and stroll. The first, and in some runs the third, leave and return."""
    habits.queue_outside(stage)
    outings = {0: stage.rng.uniform(6, 8)}
    if stage.rng.random() < 0.5 and len(stage.actors) > 4:
        outings[2] = stage.rng.uniform(9, 11)
    for index, actor in enumerate(stage.actors):
        actor.script = _visit(actor, outings.get(index))


def _visit(actor: Actor, outing: float | None) -> Move:
    yield from habits.enter(actor)
    if outing is not None:
        yield from habits.wander(actor, until=outing)
        yield from habits.leave(actor)
        yield from habits.enter(actor)
    yield from habits.wander(actor)
