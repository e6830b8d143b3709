"""What a person detector might say of a simulated picture."""

import numpy as np

from ..geometry.camera import Camera
from .body import Bodies

_JITTER = 0.015  # of a box's height
_HIDDEN = 0.7  # share of a box in a nearer one, from which it is missed
_MISS_RATE = 0.05


def detect(bodies: Bodies, camera: Camera, rng: np.random.Generator) -> np.ndarray:
    """Rows of left, top, width, height and score: noisy, cut to the picture, and with misses."""
    found: list[np.ndarray] = []
    for person in np.argsort(np.linalg.norm(bodies.torsos - camera.centre, axis=1)):
        ends = bodies.ends[person].reshape(-1, 3)
        pixels, depths = camera.project(ends) + 0.5, (ends - camera.centre) @ camera.rotation[2]
        if not np.isfinite(pixels).all() or not camera.sees(bodies.torsos[person]):
            continue
        radii = (bodies.radii[person].reshape(-1) * camera.matrix[0, 0] / depths)[:, None]
        box = np.append((pixels - radii).min(axis=0), (pixels + radii).max(axis=0))
        box = np.clip(box + rng.normal(0, _JITTER * (box[3] - box[1]), 4), 0, camera.size * 2)
        hidden = max((_covered(box, nearer) for nearer in found), default=0.0)
        if hidden < _HIDDEN and rng.random() > _MISS_RATE:
            found.append(np.append(box, 0.95 - 0.4 * hidden))
    rows = np.reshape(found, (-1, 5))
    rows[:, 2:4] -= rows[:, :2]
    return rows


def _covered(box: np.ndarray, other: np.ndarray) -> float:
    shared = np.maximum(np.minimum(box[2:], other[2:4]) - np.maximum(box[:2], other[:2]), 0)
    return float(shared.prod() / max((box[2:] - box[:2]).prod(), 1e-9))
