"""Writing the track file: CSV with a header, one row per track and frame."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..data import Track
from .output import replacing

HEADER = "frame,time,id,x,y,z,vx,vy,vz,height,confidence,state,age,var_x,cov_xy,var_y,var_z"


def _row(track: Track) -> str:
    motion = ",".join(f"{v:.3f}" for v in (*track.position.tolist(), *track.velocity.tolist()))
    (xx, xy, _), (_, yy, _), (_, _, zz) = track.covariance.tolist()
    return (
        f"{track.frame},{track.time:.6f},{track.id},{motion},{track.height:.3f},"
        f"{track.confidence:.3f},{track.state.value},{track.age:.3f},"
        f"{xx:.4g},{xy:.4g},{yy:.4g},{zz:.4g}\n"
    )


@contextmanager
def track_writer(path: Path) -> Iterator[Callable[[Iterable[Track]], None]]:
    """A function that appends tracks. The file appears at `path` when the block ends well."""
    with replacing(path) as partial, partial.open("w", newline="") as file:
        started = False

        def write(tracks: Iterable[Track]) -> None:
            nonlocal started
            if not started:
                file.write(HEADER + "\n")
                started = True
            file.writelines(map(_row, tracks))

        yield write
        write([])
