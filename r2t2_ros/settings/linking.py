"""Settings of the group `linking`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class LinkingSettings:
    """`r2t2 link` and `r2t2 refine`."""

    strategy: str = setting(
        "global",
        "How `r2t2 link` tells who is who after a merge.",
        choices=("local", "network", "global"),
    )
    keep_ids: bool = setting(
        True, "Start from the file's tracks. Otherwise `r2t2 link` takes its rows as bare points."
    )
    gate: float = setting(
        0.7, "Metres within which `r2t2 link` may take two objects to have merged.", (0.001, 1000)
    )
    noise: float = setting(0.15, "The error of a position, in metres.", (0.0001, 100))
    acceleration: float = setting(
        1.5, "The usual acceleration in m/s². Lower gives straighter paths.", (0.001, 10_000)
    )
    max_gap: float = setting(3.0, "The longest gap or merge that is filled, in seconds.", (0, 600))
