"""`r2t2 ui`."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def ui(
    scene_file: Annotated[
        Path,
        typer.Argument(metavar="SCENE", help="A scene file or its folder. It need not exist yet."),
    ] = Path(),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8080,
    host: Annotated[
        str, typer.Option(help="0.0.0.0 lets in other devices, such as a tablet, with a token.")
    ] = "127.0.0.1",
) -> None:
    """Add cameras, calibrate, draw zones and watch the people, in a browser. Ctrl-C stops it."""
    from ..web.server import serving_scene

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), serving_scene(scene_file, host, port) as address:
        print(f"Open {address}", flush=True)
        while True:
            time.sleep(60)
