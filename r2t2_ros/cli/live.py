"""`r2t2 live`."""

import os
import re
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError, InputWarning
from . import options
from .safety import INTERRUPTED, Interruption, refuse_overwriting
from .track import VideoOption

if TYPE_CHECKING:
    from ..data import Track
    from ..nodes.replay.live_run import LiveRun

_NOTICEABLE = 0.5  # seconds by which the playing may be held back without a word


def live(
    scene_file: options.SceneArgument,
    out: options.TracksOption = Path("tracks.csv"),
    rate: Annotated[float, typer.Option(help="Play at this multiple of real time.")] = 1.0,
    method: options.MethodOption = None,
    backend: options.BackendOption = None,
    changes: options.SetOption = None,
    video: VideoOption = None,
    namespace: Annotated[
        str | None, typer.Option(help="Of the nodes, to watch them. Default: a private one.")
    ] = None,
    detector: options.DetectorOption = None,
) -> None:
    """Play a recording through the ROS 2 nodes. It slows down rather than lose a frame."""
    if not 0 < rate < float("inf"):
        raise InputError(f"--rate must be a number above 0, not {rate:g}.")
    namespace = "/" + (namespace or f"r2t2_{os.getpid()}").strip("/")
    if not re.fullmatch(r"(/[A-Za-z][A-Za-z0-9_]*)+", namespace):
        raise InputError(f"--namespace {namespace} is no ROS name. Use letters, digits and _.")
    find_ros()
    from ..io.frames import read_frames
    from ..io.track_file import track_writer
    from ..io.video_file import check_video_path
    from ..nodes.replay.live_run import live_run
    from ..offline.film import draw_track_file
    from ..pipeline import Pipeline

    scene = options.open_scene(scene_file, method, backend, changes, detector)
    refuse_overwriting(scene, [out, video])
    if video:
        check_video_path(video)
    recording = read_frames(scene)
    Pipeline(scene)  # What the nodes would each refuse is refused here, once.
    chosen = {"run.method": scene.settings.run.method, "run.backend": scene.settings.run.backend}
    chosen["detector.model"] = scene.settings.detector.model
    settings = {**options.parse_changes(changes), **chosen}

    ids, playing = set[int](), Interruption()
    with track_writer(out) as write:

        def keep(tracks: list["Track"]) -> None:
            write(tracks)
            ids.update(track.id for track in tracks)

        with live_run(scene, settings, keep, namespace) as nodes:
            shown = options.with_progress(recording, "Playing", len(recording))
            nodes.run(playing.watch(shown), rate)
    report = sys.stdout if out.is_file() and out.parent != Path("/dev") else sys.stderr
    words = f"{'Interrupted. ' * playing.happened}{_summary(nodes, len(ids), rate)}"
    print(f"{words}\nWrote {out}", file=report)
    if playing.happened:
        raise typer.Exit(INTERRUPTED)
    if not ids:
        warnings.warn("no one was found. `r2t2 track` tells why.", InputWarning, stacklevel=1)
    if video:
        draw_track_file(scene, out, video, options.with_progress)
        print(f"Wrote {video}", file=report)


def _summary(nodes: "LiveRun", people: int, rate: float) -> str:
    words = (
        f"Tracked {people} {'person' if people == 1 else 'people'} through the nodes, which "
        f"answered {nodes.answered} of {nodes.played} frames"
    )
    if nodes.playback.held_back > _NOTICEABLE:
        words += f" and fell {nodes.playback.held_back:.1f} s behind rate {rate:g}"
    return f"{words}."


def find_ros(user: str = "`r2t2 live`") -> None:
    """Start again through the wrapper of `make setup`, which knows where ROS is; or complain."""
    wrapper = Path(sys.prefix) / "bin" / "with-ros"
    if wrapper.exists() and "R2T2_WITH_ROS" not in os.environ:
        os.execv(wrapper, [str(wrapper), sys.executable, "-m", "r2t2_ros", *sys.argv[1:]])
    for module, what in (("rclpy", "ROS 2"), ("r2t2_ros.msg", "this package's messages")):
        try:
            import_module(module)
        except ImportError:
            raise InputError(
                f"{user} needs {what}, which cannot be imported. Run `make setup` in the "
                "source folder and use .venv/bin/r2t2, or source a workspace with r2t2_ros built "
                "in it. `r2t2 track` works without ROS."
            ) from None
