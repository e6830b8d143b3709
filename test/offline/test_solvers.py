"""Every solver against brute force, on problems small enough to enumerate."""

from itertools import pairwise, product

import numpy as np
import pytest

from r2t2_ros.geometry import kalman
from r2t2_ros.methods.reconstruction.grasp import NONE, assign
from r2t2_ros.methods.shared import decoder
from r2t2_ros.methods.shared.paths import disjoint_paths
from r2t2_ros.offline.linking.covers import covering_flow, set_cover

SEEDS = range(12)


def subsets(count):
    return np.array(list(product((False, True), repeat=count)))


def random_edges(rng, nodes, count):
    pairs = np.column_stack(np.triu_indices(nodes, 1))
    return pairs[np.sort(rng.choice(len(pairs), count, replace=False))]


def test_grasp_nearly_always_finds_the_best_assignment():
    excess = []
    for seed in range(40):
        rng = np.random.default_rng(seed)
        tuples, costs = rng.integers(NONE, 4, (12, 3)), rng.uniform(-10, 2, 12)
        tuples[:, 0] = np.abs(tuples[:, 0])
        uses = (tuples[:, :, None] == np.arange(4)).reshape(12, -1).astype(int)
        every = subsets(12)
        best = (every @ costs)[(every @ uses).max(axis=1) <= 1].min()
        chosen = assign(tuples, costs, rng, restarts=8)
        assert uses[chosen].sum(axis=0).max() <= 1
        excess.append(1 - costs[chosen].sum() / best)
    assert np.mean(np.array(excess) < 1e-9) >= 0.95 and max(excess) < 0.1


def test_grasp_exchanges_items_between_two_tuples():
    tuples, costs = np.array([(0, 0), (1, 1), (0, 1), (1, 0)]), np.array([-10.0, -1, -8, -8])
    assert sorted(assign(tuples, costs, np.random.default_rng(0), restarts=1)) == [2, 3]


@pytest.mark.parametrize("seed", SEEDS)
def test_disjoint_paths_are_the_cheapest_flow(seed):
    rng = np.random.default_rng(seed)
    edges, prices = random_edges(rng, 7, 10), rng.uniform(-1, 3, 10)
    nodes, (entries, exits) = rng.uniform(-4, 1, 7), rng.uniform(0, 3, (2, 7))
    best = 0.0
    for used in subsets(10):
        leaving, arriving = (np.bincount(ends, minlength=7) for ends in edges[used].T)
        if max(*leaving, *arriving) <= 1:
            own = nodes + entries * (1 - arriving) + exits * (1 - leaving)
            own = np.where(leaving + arriving, own, np.minimum(own, 0))
            best = min(best, own.sum() + prices[used].sum())
    paths = disjoint_paths(nodes, entries, exits, edges, prices)
    price = dict(zip(map(tuple, edges), prices, strict=True))
    total = sum(
        entries[p[0]] + nodes[p].sum() + sum(price[e] for e in pairwise(p)) + exits[p[-1]]
        for p in paths
    )
    assert total == pytest.approx(best, abs=0.01)
    assert len({node for path in paths for node in path}) == sum(map(len, paths))


@pytest.mark.parametrize("seed", SEEDS)
def test_covering_flow_is_the_cheapest_whole_flow(seed):
    rng = np.random.default_rng(seed)
    edges, prices = random_edges(rng, 5, 6), rng.uniform(0, 1, 6)
    entries, exits = rng.uniform(0, 5, (2, 5))
    incidence = np.eye(5)[edges[:, 0]] - np.eye(5)[edges[:, 1]]

    def cost(flows):
        surplus = flows @ incidence
        return flows @ prices + np.maximum(surplus, 0) @ entries + np.maximum(-surplus, 0) @ exits

    best = cost(np.array(list(product(range(1, 6), repeat=6)))).min()
    assert cost(covering_flow(edges, prices, entries, exits)) == pytest.approx(best)


@pytest.mark.parametrize("seed", SEEDS)
def test_set_cover_is_the_cheapest(seed):
    rng = np.random.default_rng(seed)
    sets = [rng.choice(8, rng.integers(1, 5), replace=False).tolist() for _ in range(10)]
    holds = np.array([np.isin(np.unique(np.concatenate(sets)), members) for members in sets])
    costs, every = rng.uniform(1, 5, 10), subsets(10)
    chosen = set_cover(sets, costs)
    assert holds[chosen].any(axis=0).all()
    best = (every @ costs)[(every @ holds).all(axis=1)].min()
    assert costs[chosen].sum() == pytest.approx(best, rel=5e-3)


def book_of(words, image, beta, places):
    pixels = [np.flatnonzero(word & image) for word in words]
    starts, spill = np.cumsum([0, *map(len, pixels)]), (words & ~image).sum(axis=1).astype(float)
    flat = np.concatenate(pixels).astype(np.int32)
    return decoder.codebook(starts, flat, np.ones(len(image)), spill, places, beta)


def papers_cost(choices, words, image, beta):
    """Eq. 4.7 as written, with the best whole occlusion layer found by trying them all."""
    drawn, layers = choices.astype(int) @ words, np.arange(1, 12)[:, None, None] * image
    return (np.abs(layers - drawn) + beta * np.abs(layers - image)).min(axis=0).sum(axis=-1)


@pytest.mark.parametrize("beta", [0.1, 1.0])
@pytest.mark.parametrize("seed", SEEDS)
def test_decoder_minimises_the_papers_objective(seed, beta):
    rng = np.random.default_rng(seed)
    places = np.repeat(np.arange(5), 2)
    lefts, widths = rng.integers(0, 30, 5)[places, None], np.tile([7, 11], 5)[:, None]
    words = (np.arange(40) >= lefts) & (np.arange(40) < lefts + widths)
    image = words[rng.choice(10, 3)].any(axis=0) ^ (rng.random(40) < 0.1)
    every = subsets(10)
    best = papers_cost(
        every[(every.reshape(-1, 5, 2).sum(axis=2) <= 1).all(axis=1)], words, image, beta
    )
    chosen = decoder.decode(book_of(words, image, beta, places), np.zeros(10))
    assert np.bincount(places[chosen], minlength=1).max() <= 1
    assert papers_cost(chosen[None], words, image, beta)[0] == pytest.approx(best.min())


def test_only_the_dequantising_decoder_finds_a_mostly_hidden_object():
    words = np.array([(np.arange(20) >= left) & (np.arange(20) < left + 10) for left in (0, 3)])
    book = book_of(words, words.any(axis=0), 0.1, np.arange(2))
    chosen = decoder.decode(book, np.zeros(2))
    assert chosen.all() and sorted(layers(book, chosen)) == [1, 1, 2]
    denoising = book_of(words, words.any(axis=0), 1.0, np.arange(2))
    assert decoder.decode(denoising, np.zeros(2)).sum() == 1


def test_smoother_equals_regression_on_the_whole_path():
    rng = np.random.default_rng(0)
    times, points = np.cumsum(rng.uniform(0.1, 0.5, 9)), rng.normal(size=(9, 2))
    variances, seen = np.full(9, 0.04), np.arange(9) != 4
    variances[~seen] = np.inf
    t = times - times[0]
    early, late = np.minimum.outer(t, t), np.maximum.outer(t, t)
    prior = 2.0 + 9.0 * np.outer(t, t) + 0.7 * early**2 * (3 * late - early) / 6
    gain = prior[:, seen] @ np.linalg.inv(prior[seen][:, seen] + np.diag(variances[seen]))
    means, spreads = kalman.smooth(
        kalman.start(np.zeros(2), 2.0, 3.0), times, points, variances, 0.7
    )
    assert means[:, :2] == pytest.approx(gain @ points[seen])
    assert spreads == pytest.approx(np.diag(prior - gain @ prior[seen]))


def layers(book, chosen):
    """The occlusion layer of each patch: how many objects lie behind it."""
    covered = book.patches[np.repeat(chosen, np.diff(book.starts))]
    return np.maximum(np.bincount(covered, minlength=len(book.rewards)), 1)
