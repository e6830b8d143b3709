"""`r2t2 refine`."""

import warnings
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputWarning
from . import options
from .safety import INTERRUPTED, Interruption, refuse_overwriting


def refine(
    scene_file: options.SceneArgument,
    out: options.TracksOption = Path("tracks.csv"),
    report: Annotated[
        Path | None,
        typer.Option("--report", help="Also write a page of paths, counts and speeds (HTML)."),
    ] = None,
    bag: options.BagOption = None,
    backend: options.BackendOption = None,
    changes: options.SetOption = None,
    detector: options.DetectorOption = None,
) -> None:
    """The best tracks that a recording allows. Ctrl-C stops reading and refines what was read."""
    from ..io.output import check_writable, replacing
    from ..io.track_file import track_writer
    from ..offline.refining.refine import refine_recording
    from ..offline.report.page import report_page
    from ..offline.rows import to_tracks
    from ..sync.recordings import open_recording

    scene = options.open_scene(scene_file, None, backend, changes, detector)
    refuse_overwriting(scene, [out, report], [bag])
    for path in filter(None, (out, report)):
        check_writable(path)
    scene, recording = open_recording(scene, bag)

    reading = Interruption()
    rows, clock = refine_recording(
        scene,
        recording,
        lambda frames: reading.watch(options.with_progress(frames, "Refining", len(recording))),
    )
    with track_writer(out) as write:
        write(to_tracks(rows))
    people, aside = rows["id"].max(initial=0), out.parent == Path("/dev")
    words = f"Found {people} {'person' if people == 1 else 'people'} in {len(clock)} frames."
    if scene.given_area is None:
        words += f"\n{scene.describe_area()}"
    typer.echo(f"{'Interrupted. ' * reading.happened}{words}\nWrote {out}", err=aside)
    if report:
        with replacing(report) as partial:
            partial.write_text(report_page(scene, rows, clock), encoding="utf-8")
        typer.echo(f"Wrote {report}", err=aside)
    if reading.happened:
        raise typer.Exit(INTERRUPTED)
    if not people:
        message = "no one was found. `r2t2 track` on the same scene tells the likely cause."
        warnings.warn(message, InputWarning, stacklevel=1)
