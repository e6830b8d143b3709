"""Settings of the group `classic`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class ClassicSettings:
    """The published method, `r2t2-classic`."""

    particles: int = setting(30, "Particles per person.", (5, 10_000))
