"""`r2t2 link`."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from . import options
from .safety import refuse_overwriting


def link(
    tracks: Annotated[Path, typer.Argument(metavar="TRACKS", help="The track file to link.")],
    out: options.TracksOption = Path("linked.csv"),
    scene_file: Annotated[
        Path | None,
        typer.Option("--scene", help="Also compare people's appearance in this scene's recording."),
    ] = None,
    changes: options.SetOption = None,
) -> None:
    """Join the pieces of tracks across merges, splits and gaps."""
    from ..io.track_file import track_writer
    from ..offline.linking.link import link_rows, read_rows
    from ..offline.rows import to_tracks
    from ..settings import Settings

    rows, appearance = read_rows(tracks), None
    settings = Settings().updated(options.parse_changes(changes))
    if out.exists() and out.samefile(tracks):
        raise InputError(f"{out} is the input of this run. Write to another file.")
    scene = options.open_scene(scene_file, changes=changes) if scene_file else None
    if scene:
        refuse_overwriting(scene, [out])
    with track_writer(out) as write:
        if scene:
            from ..io.frames import Recording
            from ..offline.refining.track_appearance import appearance_cost

            settings, recording = scene.settings, Recording(scene)
            appearance = appearance_cost(
                scene, options.with_progress(recording, "Reading", len(recording)), rows
            )
        linked = link_rows(rows, settings.linking, appearance)
        write(to_tracks(linked))
    before, after = (len(set(table["id"].tolist())) for table in (rows, linked))
    typer.echo(f"Linked {before} tracks into {after}.\nWrote {out}", err=out.parent == Path("/dev"))
