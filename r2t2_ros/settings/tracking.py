"""Settings of the group `tracking`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class TrackingSettings:
    """Following people, in both forms of R2T2."""

    max_speed: float = setting(4.0, "The fastest a person moves, in m/s.", (0.5, 20), live=True)
    colour: bool = setting(True, "Use appearance to keep and recover identities.", live=True)
    memory: float = setting(
        600.0, "Seconds for which someone who left is recognised on return.", (0, 86400), live=True
    )
    gallery: int = setting(50, "The most people remembered after they left.", (0, 1000), live=True)
