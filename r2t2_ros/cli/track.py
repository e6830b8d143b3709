"""`r2t2 track`."""

import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputWarning
from . import options
from .safety import INTERRUPTED, Interruption, refuse_overwriting

if TYPE_CHECKING:
    from ..data import FrameSet, Track
    from ..io.bags.writer import TrackBag
    from ..offline.film import Film
    from ..scene import Scene
    from .summary import Summary

VideoOption = Annotated[
    Path | None, typer.Option("--video", help="Also draw every view and the top view (MP4).")
]


def track(
    scene_file: options.SceneArgument,
    out: options.TracksOption = Path("tracks.csv"),
    method: options.MethodOption = None,
    backend: options.BackendOption = None,
    changes: options.SetOption = None,
    video: VideoOption = None,
    bag: options.BagOption = None,
    out_bag: Annotated[
        Path | None, typer.Option("--out-bag", help="Also write the tracks as a new rosbag2.")
    ] = None,
    detector: options.DetectorOption = None,
) -> None:
    """Track the people in a recording. Ctrl-C stops early and keeps what was tracked."""
    from ..io.track_file import track_writer
    from ..offline.film import Film
    from ..sync.recordings import open_recording

    scene = options.open_scene(scene_file, method, backend, changes, detector)
    refuse_overwriting(scene, [out, video, out_bag], [bag])
    scene, recording = open_recording(scene, bag)
    film = Film(scene, video) if video else None

    tracking, drawing = Interruption(), Interruption()
    with _track_bag(out_bag, scene) as bagged, track_writer(out) as write:
        shown = options.with_progress(recording, "Tracking", len(recording))
        summary = _run(scene, tracking.watch(shown), write, film, bagged)
    report = sys.stdout if out.is_file() and out.parent != Path("/dev") else sys.stderr
    print(f"{'Interrupted. ' * tracking.happened}{summary}\nWrote {out}", file=report)
    if out_bag:
        print(f"Wrote {out_bag}", file=report)
    if not summary.ids and not tracking.happened:
        warnings.warn(f"no one was found. {summary.why_no_one()}", InputWarning, stacklevel=1)

    if film:
        film.draw(drawing.watch(options.with_progress(recording, "Drawing", summary.frames)))
        print(f"{'Interrupted. ' * drawing.happened}Wrote {video}", file=report)
    if tracking.happened or drawing.happened:
        raise typer.Exit(INTERRUPTED)


def _track_bag(path: Path | None, scene: "Scene") -> AbstractContextManager["TrackBag | None"]:
    if path is None:
        return nullcontext()
    from ..io.bags.writer import track_bag

    return track_bag(path, scene)


def _run(
    scene: "Scene",
    recording: Iterable["FrameSet"],
    write: Callable[[list["Track"]], None],
    film: "Film | None",
    bagged: "TrackBag | None",
) -> "Summary":
    from ..pipeline import Pipeline
    from .summary import Summary

    pipeline = Pipeline(scene)
    summary = Summary(scene, pipeline)

    def keep(tracks: list["Track"]) -> None:
        write(tracks)
        summary.note_tracks(tracks)
        if film:
            film.note_tracks(tracks)
        if bagged:
            bagged.note_tracks(tracks)

    for frames in recording:
        if bagged:
            bagged.note_frame(frames)
        keep(pipeline.step(frames))
        summary.note_frame()
        if film and pipeline.foregrounds:
            film.note_frame(pipeline.foregrounds, pipeline.volume)
    keep(pipeline.finish())
    return summary
