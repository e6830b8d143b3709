"""The minimum cut that parts a window of synergy maps into occupied and free space-time."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, connected_components, maximum_flow

from ...jit import kernel

_UNITS = 32  # whole capacities per unit of synergy
_FREE, _OPEN, _OCCUPIED = 0, 1, 2


def cut(synergy: np.ndarray, bonds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The occupied nodes of a window [time, y, x, plane] as flat indices, and each one's segment.

    They minimise the bonds that are cut less the synergy that is taken. `bonds` [time, axis] ties
    each node to the next one along each axis. The window's rim counts as free.
    """
    padded = np.pad(synergy, 1, constant_values=-np.inf)
    strides = np.array(padded.strides) // padded.itemsize
    ties = np.zeros((len(padded), 4), np.int64)
    ties[1:-1] = np.round(bonds * _UNITS)
    ties[-2, 0] = 0  # People go on after the window.
    nodes, rewards, states = _settle(padded.ravel(), ties, strides)
    undecided = states[nodes] == _OPEN
    if undecided.any():
        taken = _source_side(_neighbours(nodes[undecided], ties, strides), rewards[undecided])
        states[nodes[undecided][taken]] = _OCCUPIED
    occupied = nodes[states[nodes] == _OCCUPIED]
    first, second, _ = _neighbours(occupied, ties, strides)
    graph = csr_matrix((np.ones(len(first), bool), (first, second)), (len(occupied),) * 2)
    inner = np.array(np.unravel_index(occupied, padded.shape)) - 1
    segments = connected_components(graph, directed=False)[1]
    return np.ravel_multi_index(tuple(inner), synergy.shape), segments


@kernel
def _settle(
    synergy: np.ndarray, ties: np.ndarray, strides: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Decide every node whose own reward outweighs all its bonds to undecided ones.

    That is exact, and leaves the flow a small graph. Returns the nodes that were in question,
    the reward for occupying each, and the state of all nodes.
    """
    nodes = np.flatnonzero(synergy * _UNITS > -2 * sum([ties[:, a].max() for a in range(4)]))
    states = np.zeros(len(synergy), np.uint8)
    states[nodes] = _OPEN
    rewards, changed = np.zeros(len(nodes), np.int64), True
    while changed:
        changed = False
        for i, node in enumerate(nodes):
            if states[node] != _OPEN:
                continue
            reward, stake, frame = round(synergy[node] * _UNITS), 0, node // strides[0]
            for axis in range(4):
                for sign in (-1, 1):
                    tie = ties[frame - (axis == 0 and sign < 0), axis]
                    state = states[node + sign * strides[axis]]
                    reward += tie * ((state == _OCCUPIED) - (state == _FREE))
                    stake += tie * (state == _OPEN)
            rewards[i] = reward
            if reward > stake or reward <= -stake:
                states[node], changed = _OCCUPIED if reward > stake else _FREE, True
    return nodes, rewards, states


@kernel
def _neighbours(nodes: np.ndarray, ties: np.ndarray, strides: np.ndarray) -> np.ndarray:
    """The bonds (3, n) among ascending nodes: the places of both in `nodes`, and the strength."""
    bonds, count = np.empty((3, 4 * len(nodes)), np.int32), 0
    for axis in range(4):
        j = 0
        for i, node in enumerate(nodes):
            while j < len(nodes) - 1 and nodes[j] < node + strides[axis]:
                j += 1
            if nodes[j] == node + strides[axis]:
                bonds[0, count], bonds[1, count] = i, j
                bonds[2, count] = ties[node // strides[0], axis]
                count += 1
    return bonds[:, :count]


def _source_side(bonds: np.ndarray, rewards: np.ndarray) -> np.ndarray:
    """The nodes that the source still reaches when the flow is at its maximum."""
    (first, second, ties), nodes = bonds, np.arange(len(rewards))
    source, sink = len(rewards), len(rewards) + 1
    tails = np.concatenate([first, second, np.where(rewards > 0, source, nodes)]).astype(np.int32)
    heads = np.concatenate([second, first, np.where(rewards > 0, nodes, sink)]).astype(np.int32)
    capacities = np.concatenate([ties, ties, np.abs(rewards)]).astype(np.int32)
    graph = csr_matrix((capacities, (tails, heads)), (sink + 1,) * 2)
    spare = (graph - maximum_flow(graph, source, sink).flow) > 0
    return breadth_first_order(spare, source, return_predecessors=False)[1:]
