"""How a walker gets past others. Obstacles are discs: rows of x, y, radius, vx, vy."""

import math

import numpy as np

from .furniture import Box

_TURNS = np.radians([0, -10, 10, -22, 22, -36, 36, -55, 55, -80, 80, -110, 110, 180])
_CHOICES = np.append(np.outer([1.0, 0.65, 0.3], np.exp(1j * _TURNS)), 0)
_COMFORT = 0.06  # the gap that people like to keep
_CAUTION = 1.1  # metres: the change of velocity worth making, times the time to a collision
_HORIZON = 2.5  # seconds
_INERTIA = 0.3
_DISC_SPACING = 0.25


def choose_velocity(
    position: complex, velocity: complex, wish: complex, discs: np.ndarray
) -> complex:
    """The velocity nearest the wish that runs into nothing soon. Discs include the own radius."""
    offsets = discs[:, 0] + 1j * discs[:, 1] - position
    near = np.abs(offsets) - discs[:, 2] < 1 + 1.5 * abs(wish)
    if not near.any():
        return wish
    offsets, discs, options = offsets[near], discs[near], wish * _CHOICES
    closing = options[:, None] - (discs[:, 3] + 1j * discs[:, 4])
    towards, speed2 = (closing * offsets.conj()).real, np.abs(closing) ** 2 + 1e-9
    room = towards**2 - speed2 * (np.abs(offsets) ** 2 - (discs[:, 2] + _COMFORT) ** 2)
    delay = ((towards - np.sqrt(np.abs(room))) / speed2).clip(0.1, None)
    soonest = np.where((room > 0) & (towards > 0), delay, _HORIZON).min(axis=1, initial=_HORIZON)
    effort = np.abs(options - wish) + _INERTIA * np.abs(options - velocity)
    dawdling = 0.5 * (abs(wish) - np.abs(options))  # rather round an obstacle than wait behind it
    return complex(options[np.argmin(effort + dawdling + _CAUTION * min(abs(wish), 1.5) / soonest)])


def slide(position: complex, step: complex, discs: np.ndarray) -> complex:
    """What is left of a step that may not go deeper into any disc."""
    offsets = discs[:, 0] + 1j * discs[:, 1] - position
    for _ in range(3):
        after = np.abs(offsets - step)
        blocking = offsets[(after < discs[:, 2]) & (after < np.abs(offsets) - 1e-9)]
        if not len(blocking):
            return step
        normal = complex(blocking[0] / abs(blocking[0]))
        step -= normal * (step / normal).real
    return 0j


def discs_over(box: Box) -> list[tuple[float, float, float, float, float]]:
    """Discs that cover a box's footprint."""
    counts = [math.ceil(side / _DISC_SPACING) for side in box.size[:2]]
    us, vs = (
        ((np.arange(n) + 0.5) / n - 0.5) * side for n, side in zip(counts, box.size, strict=False)
    )
    radius = math.hypot(box.size[0] / counts[0], box.size[1] / counts[1]) / 2
    centres = complex(*box.base[:2]) + np.add.outer(us, 1j * vs).ravel() * np.exp(1j * box.yaw)
    return [(centre.real, centre.imag, radius, 0.0, 0.0) for centre in centres]
