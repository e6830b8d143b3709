"""Settings of the group `sync`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class SyncSettings:
    """Grouping the pictures of live cameras and bags into frame sets."""

    quorum: int = setting(2, "Cameras that a frame set needs.", (1, 256), live=True)
