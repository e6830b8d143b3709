"""Settings of the group `sync`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class SyncSettings:
    """Grouping the pictures of live cameras and bags into frame sets."""

    policy: str = setting(
        "deadline",
        "deadline goes on without late cameras; approximate and exact need every camera.",
        choices=("deadline", "approximate", "exact"),
    )
    quorum: int = setting(
        0,
        "Cameras that a frame set needs; 0 is two, or one if that is all that is left of two.",
        (0, 256),
        live=True,
    )
    deadline: float = setting(
        0.1,
        "Seconds to wait for a late camera. Raise it if the cameras' delays differ by more.",
        (0.001, 10),
        live=True,
    )
    tolerance: float = setting(
        0.15,
        "Seconds by which the stamps of a frame set may differ; fast cameras are held to less.",
        (0, 5),
        live=True,
    )
    max_offset: float = setting(
        1.0,
        "Seconds by which a camera's clock must be off for the estimated offset to be removed.",
        (0.05, 1e9),
        live=True,
    )
    reliability: str = setting(
        "auto",
        "QoS for the cameras' topics; auto is reliable where the publisher offers it.",
        choices=("auto", "reliable", "best_effort"),
        live=True,
    )
