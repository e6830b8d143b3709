"""`r2t2 calibrate planes`."""

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from . import options, watching
from .safety import refuse_overwriting


class _Source(str, Enum):
    PEOPLE = "people"
    PICTURES = "pictures"


def planes(
    scene_file: options.SceneArgument,
    out: Annotated[Path, typer.Option(help="The scene file to write.")] = Path("calibrated.yaml"),
    points: Annotated[
        Path | None,
        typer.Option(help="Floor points (CSV): camera, u, v in pixels, x, y in metres."),
    ] = None,
    source: Annotated[
        _Source,
        typer.Option("--from", help="Walking people, or the edges and texture of still pictures."),
    ] = _Source.PEOPLE,
    start: watching.StartOption = 0.0,
    seconds: watching.SecondsOption = watching.SECONDS,
) -> None:
    """Give each camera a floor homography and a vertical vanishing point, for synergy-cuts."""
    from ..calibration.estimate.planes import (
        Clues,
        calibrate_planes,
        clues_in_people,
        clues_in_pictures,
    )
    from ..io.calibration.homography import homography_of
    from ..io.output import check_writable
    from ..io.scene_file.write import rewrite_scene

    scene = options.open_scene(scene_file)
    refuse_overwriting(scene, [out], [points])
    check_writable(out)

    def find() -> Clues:
        if source is _Source.PICTURES:
            return clues_in_pictures(scene)
        return clues_in_people(watching.watched(scene, None, start, seconds))

    result = calibrate_planes(scene, points, find)
    report = result.report(scene)
    calibrations = [homography_of(camera) for camera in result.cameras]
    rewrite_scene(scene, out, calibrations, f"Written by r2t2 calibrate planes.\n{report}")
    print(f"{report}\nWrote {out}")
