"""Higher Order Tracking Accuracy (Luiten et al., IJCV 2021), for points."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from .comparison import Comparison

_THRESHOLDS = np.arange(1, 20) / 20  # of similarity; the scores are means over them
_TINY = np.finfo(float).eps


def hota(frames: Sequence[Comparison], radius: float) -> dict[str, float]:
    """HOTA and its parts for detection and association. Similarity is a half at `radius`."""
    people_frames = np.bincount(np.concatenate([frame.people for frame in frames]))
    track_frames = np.bincount(np.concatenate([frame.tracks for frame in frames]))
    either = people_frames[:, None] + track_frames
    similarities = [np.maximum(1 - frame.distances / (2 * radius), 0) for frame in frames]

    # How well each person and track go together over the whole recording.
    shared = np.zeros(either.shape)
    for frame, similar in zip(frames, similarities, strict=True):
        rivals = similar.sum(axis=0) + similar.sum(axis=1, keepdims=True) - similar
        shared[np.ix_(frame.people, frame.tracks)] += similar / np.maximum(rivals, _TINY)
    alignment = shared / (either - shared)

    # Match each frame once, preferring the pairs that go together.
    matches = []
    for frame, similar in zip(frames, similarities, strict=True):
        weights = alignment[np.ix_(frame.people, frame.tracks)] * similar
        i, j = linear_sum_assignment(weights, maximize=True)
        matches.append((frame.people[i] * len(track_frames) + frame.tracks[j], similar[i, j]))
    pairs, similarity = map(np.concatenate, zip(*matches, strict=True))

    detection, association = np.zeros((2, len(_THRESHOLDS)))
    for k, threshold in enumerate(_THRESHOLDS):
        pair, hits = np.unique(pairs[similarity >= threshold - _TINY], return_counts=True)
        detection[k] = hits.sum() / (people_frames.sum() + track_frames.sum() - hits.sum())
        association[k] = (hits * hits / (either.flat[pair] - hits)).sum() / max(hits.sum(), 1)
    return {
        "hota": float(np.sqrt(detection * association).mean()),
        "deta": float(detection.mean()),
        "assa": float(association.mean()),
    }
