"""Sparse sampling: a few voxels crawl over a person's surface, and their mean is the centre."""

import math

import numpy as np

from ...jit import kernel
from ...settings.voxels import VoxelSettings
from .cloud import Cloud, row_at
from .particles import RADIUS, blocking, resample

_NEIGHBOURHOOD = 2  # voxels each way
_TETHER = 1.5 * RADIUS  # metres from the centre beyond which a sample is dropped
_BLOCKING = 0.5 / RADIUS**2
_USUAL = 0.8  # A colour is the person's if it is among those that make up this much of them.
_HOP = 0.1  # metres that a replica may land from its parent
_SEARCH = 6  # steps in which a replica looks for a free voxel
_ROUND = 0.04  # seconds for which one round of resampling can make up
_MOST_ROUNDS = 6


class SparseSampler:
    """One person's sampling set. No two samples share a voxel."""

    def __init__(
        self, centre: np.ndarray, cloud: Cloud, s: VoxelSettings, random: np.random.Generator
    ) -> None:
        self.centre = centre
        self.spread = np.zeros((2, 2))
        self.efficiency = 1.0  #: The share of the samples that found any surface.
        self._count, self._random = s.samples, random
        self._scatter(cloud)

    def step(
        self,
        cloud: Cloud,
        reference: np.ndarray,
        others: np.ndarray,
        drift: np.ndarray,
        elapsed: float,
        share: float,
    ) -> None:
        """Resample, propagate, weigh and estimate. `share` is that of occupancy beside colour."""
        usual, random = _usual_colours(reference), self._random
        hop = np.maximum(np.round(_HOP / cloud.voxel), 1).astype(np.int64)
        self.centre = self.centre + np.append(drift, 0.0)
        self.samples[:, :2] += np.floor(drift / cloud.voxel[:2] + random.random(2)).astype(int)
        for _ in range(min(math.ceil(elapsed / _ROUND - 0.1), _MOST_ROUNDS) or 1):
            parents = self.samples[resample(self._weights, self._count, random.random())]
            chances = random.random((self._count, 3 + _SEARCH))
            self.samples = _propagate(parents, hop, cloud.colours.shape[1], chances)
            points = cloud.origin + self.samples * cloud.voxel
            weights = _surfaceness(cloud, self.samples, usual, share)
            weights *= blocking(points, others, _BLOCKING)
            weights *= np.hypot(*(points - self.centre)[:, :2].T) <= _TETHER
            self.efficiency = np.count_nonzero(weights) / self._count
            if not weights.any():
                self._scatter(cloud)
                return
            self._weights = weights / weights.sum()
            self.centre = self._weights @ points
        offsets = (points - self.centre)[:, :2] * self._weights[:, None]
        self.spread = offsets.T @ offsets

    def _scatter(self, cloud: Cloud) -> None:
        """Start afresh, all over the box around the person's ellipsoid."""
        radii = np.array([RADIUS, RADIUS, self.centre[2]])
        points = self.centre + radii * self._random.uniform(-1, 1, (self._count, 3))
        self.samples = np.round((points - cloud.origin) / cloud.voxel).astype(np.int64)
        self._weights = np.ones(self._count)


@kernel
def _usual_colours(reference: np.ndarray) -> np.ndarray:
    shares = np.sort(reference[reference > 0])[::-1]
    if not len(shares):
        return reference > 0
    last = np.searchsorted(np.cumsum(shares), _USUAL * shares.sum())
    return reference >= shares[min(last, len(shares) - 1)]


@kernel
def _propagate(
    parents: np.ndarray, hop: np.ndarray, layers: int, chances: np.ndarray
) -> np.ndarray:
    """Move each replica by whole voxels. One that finds no free voxel nearby is dismissed."""
    x0, y0 = parents[:, 0].min() - hop[0] - _SEARCH, parents[:, 1].min() - hop[1] - _SEARCH
    x1, y1 = parents[:, 0].max() + hop[0] + _SEARCH, parents[:, 1].max() + hop[1] + _SEARCH
    taken = np.zeros((x1 - x0 + 1, y1 - y0 + 1, layers), np.bool_)
    samples, count = np.empty_like(parents), 0
    for i in range(len(parents)):
        x = parents[i, 0] + int(chances[i, 0] * (2 * hop[0] + 1)) - hop[0]
        y = parents[i, 1] + int(chances[i, 1] * (2 * hop[1] + 1)) - hop[1]
        z = parents[i, 2] + int(chances[i, 2] * (2 * hop[2] + 1)) - hop[2]
        for attempt in range(_SEARCH):
            z = min(max(z, 0), layers - 1)
            if not taken[x - x0, y - y0, z]:
                taken[x - x0, y - y0, z] = True
                samples[count, 0], samples[count, 1], samples[count, 2] = x, y, z
                count += 1
                break
            way = int(chances[i, 3 + attempt] * 27)
            x, y, z = x + way % 3 - 1, y + way // 3 % 3 - 1, z + way // 9 - 1
    return samples[:count]


@kernel
def _surfaceness(cloud: Cloud, samples: np.ndarray, usual: np.ndarray, share: float) -> np.ndarray:
    """Highest where half of a sample's neighbourhood is filled, in the person's colours."""
    rows, below, colours, r = cloud.rows, cloud.below, cloud.colours, _NEIGHBOURHOOD
    weights = np.empty(len(samples))
    for i in range(len(samples)):
        low, high = max(samples[i, 2] - r, 0), min(samples[i, 2] + r + 1, colours.shape[1])
        filled, coloured, alike = 0, 0, 0
        for y in range(samples[i, 1] - r, samples[i, 1] + r + 1):
            for x in range(samples[i, 0] - r, samples[i, 0] + r + 1):
                row = row_at(rows, x, y)
                filled += below[row, high] - below[row, low]
                for z in range(low, high if row else low):
                    code = colours[row, z]
                    coloured += code >= 0
                    alike += code >= 0 and usual[code]
        raw = 1 - abs(2 * filled / (2 * r + 1) ** 3 - 1)
        weights[i] = share * raw + (1 - share) * alike / max(coloured, 1)
    return weights
