"""Settings of the group `classic`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ClassicSettings:
    """The published method, `r2t2-classic`."""

    particles: int = setting(30, "Particles per person.", (5, 10_000))
    mass: float = setting(
        0.2,
        "The mass density that makes a person. Lower finds thinner people and more ghosts.",
        (0.01, 1),
        live=True,
    )
    patience: float = setting(
        1.0, "Seconds for which a track lives without mass of its own.", (0, 600), live=True
    )
    conflict_distance: float = setting(
        0.75, "Metres within which people may be mixed up, and are pooled.", (0, 5), live=True
    )
    reassignment: float = setting(
        0.75,
        "How sure a classifier must be to move a pooled track to a peak.",
        (0.5, 1),
        live=True,
    )
    recognition: float = setting(
        0.65,
        "The histogram intersection at which a newcomer is someone who left. Higher is warier.",
        (0, 1),
        live=True,
    )
