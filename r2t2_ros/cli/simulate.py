"""`r2t2 simulate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

_NAMES = (
    "demo, lab, clothes, leapfrog, chairs, poses, table, court, crowd, walk, unsynced or lights."
)


def simulate(
    name: Annotated[str, typer.Argument(help=f"The scene: {_NAMES}")],
    out: Annotated[Path, typer.Option(help="Folder for scene.yaml, the videos and truth.csv.")],
    seed: Annotated[int, typer.Option(help="Chooses the people, their paths and the noise.")] = 0,
    seconds: Annotated[
        float | None, typer.Option(help="Length of the videos.", show_default="the scene's own")
    ] = None,
    scale: Annotated[float, typer.Option(help="Factor on the images' width and height.")] = 1.0,
) -> None:
    """Render a simulated scene, with the true tracks."""
    from rich.console import Console
    from rich.progress import track

    from ..simulation import write_scene

    console = Console(stderr=True)
    progress = partial(
        track,
        description="Rendering",
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    scene = write_scene(name, out, seed, seconds, scale, progress)
    typer.echo(f"Wrote {scene}, with its videos and truth.csv.")
