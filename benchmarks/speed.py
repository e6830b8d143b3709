"""Runs `r2t2 bench` and writes its tables into docs/speed.md: `python -m benchmarks.speed`."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.pages import write_section
from r2t2_ros.allocator import keep_large_blocks
from r2t2_ros.bench.suite import compare_command, run_benchmark
from r2t2_ros.io.scene_file.read import load_scene
from r2t2_ros.simulation import write_scene


def main(
    lab: Annotated[Path | None, typer.Option(help="The scene file of a rendered lab.")] = None,
    footage: Annotated[
        Path | None, typer.Option(help="A real scene on which to time the whole command too.")
    ] = None,
) -> None:
    """Measure the simulated lab on the CPU."""
    keep_large_blocks()
    with tempfile.TemporaryDirectory() as folder:
        report = run_benchmark(load_scene(lab or write_scene("lab", folder), backend="cpu"), print)
    if footage:
        row = compare_command(load_scene(footage, backend="cpu"), threads=0, target=0.7)
        report.comparisons.append(replace(row, what=f"On {footage.parent.name}: {row.what}"))
    write_section("speed.md", "speed", report.heading(), report.tables())


if __name__ == "__main__":
    typer.run(main)
