"""Settings of the group `ellipsoid`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class EllipsoidSettings:
    """The method `ellipsoid-ekf`."""

    height: float = setting(1.75, "Height of the ellipsoid, in metres.", (0.3, 3), live=True)
    samples: int = setting(20, "Places tried per person and picture.", (1, 1000), live=True)
    agility: float = setting(
        0.8,
        "Change of velocity to expect in a second, in m/s. Raise it for sport.",
        (0.01, 20),
        live=True,
    )
    birth: float = setting(
        0.5,
        "Share of an ellipse that unexplained foreground must fill to start a track.",
        (0.05, 1),
        live=True,
    )
    patience: float = setting(
        2.0, "Seconds for which a track lives hidden, away from the exits.", (0, 600), live=True
    )
