"""Association: the cheapest flow through a window's codewords."""

from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ..shared.paths import disjoint_paths

_WALKING = 1.3  # m/s
_PLACE_ERROR = 0.3  # metres
_COLOUR_WEIGHT = 2.0
_JUMP_COST = 6.0  # for each second unseen


class Nodes(NamedTuple):
    """Codewords in order of time."""

    times: np.ndarray
    positions: np.ndarray
    colours: np.ndarray
    costs: np.ndarray
    entries: np.ndarray  #: The cost of a track's starting at each.
    exits: np.ndarray


def cheapest_flow(nodes: Nodes, period: float, jump: float, max_speed: float) -> list[list[int]]:
    """The tracks, as paths of nodes. An edge may jump over `jump` seconds of frames."""
    tails, heads, costs = _transitions(nodes, period, jump, max_speed)
    edges = np.column_stack([tails, heads])
    return disjoint_paths(nodes.costs, nodes.entries, nodes.exits, edges, costs)


@kernel
def _transitions(
    nodes: Nodes, period: float, jump: float, max_speed: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    tails, heads, costs = [0], [0], [0.0]
    for tail in range(len(nodes.times)):
        for head in range(tail + 1, len(nodes.times)):
            elapsed = nodes.times[head] - nodes.times[tail]
            if elapsed > jump + 1.5 * period:
                break
            dx = nodes.positions[head, 0] - nodes.positions[tail, 0]
            dy = nodes.positions[head, 1] - nodes.positions[tail, 1]
            if elapsed <= 0 or dx * dx + dy * dy > (max_speed * elapsed + 3 * _PLACE_ERROR) ** 2:
                continue
            cost = (dx * dx + dy * dy) / (2 * (_PLACE_ERROR**2 + (_WALKING * elapsed) ** 2))
            cost += _JUMP_COST * max(elapsed - period, 0.0)
            if cost < nodes.exits[tail] + nodes.entries[head]:
                shared = np.float32(0)
                for k in range(nodes.colours.shape[1]):
                    shared += min(nodes.colours[tail, k], nodes.colours[head, k])
                tails.append(tail)
                heads.append(head)
                costs.append(cost + _COLOUR_WEIGHT * (1 - shared))
    return np.array(tails)[1:], np.array(heads)[1:], np.array(costs)[1:]
