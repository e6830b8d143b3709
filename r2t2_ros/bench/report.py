"""The results of a benchmark, as JSON and as tables."""

import os
import platform
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

Table = list[tuple[str, ...]]  #: Rows of text; the first is the heading.


@dataclass(frozen=True)
class StageRow:
    """One stage, on one thread."""

    grid: str  #: `given` by the settings, or the `thesis`'s.
    stage: str
    median_ms: float
    p99_ms: float
    peak_mb: float


@dataclass(frozen=True)
class Comparison:
    """A measurement, and its peer's or a fixed limit. None is what could not be measured."""

    name: str
    what: str
    unit: str
    ours: float | None
    peer: float | None = None
    at_least: float | None = None  #: Target for how many times faster than the peer it is.
    at_most: float | None = None  #: Target for ours over the peer's; with no peer, for ours.

    @property
    def result(self) -> float | None:
        """The figure that the target is about."""
        if self.ours is None or self.peer is None:
            return None if self.at_least else self.ours
        return self.peer / self.ours if self.at_most is None else self.ours / self.peer

    @property
    def met(self) -> bool | None:
        """None if there is no target or no result."""
        if self.result is None or not (self.at_least or self.at_most):
            return None
        return (self.at_least or 0) <= self.result <= (self.at_most or float("inf"))

    def cells(self) -> tuple[str, ...]:
        """This as a row of the table."""
        ours, peer = (f"{short(v)} {self.unit}" if v else "" for v in (self.ours, self.peer))
        if self.result is None:
            return self.what, ours, peer, "not measured", ""
        result = f"{short(self.result)}× {'the time' if self.at_most else 'as fast'}"
        result = result if self.peer else ""
        limit = f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most or 0:g}"
        target = (
            f"{limit}{'×' if self.peer else ' ' + self.unit}: {'met' if self.met else 'missed'}"
        )
        return self.what, ours, peer, result, "" if self.met is None else target


def processor() -> str:
    """This machine in a few words, and whether other work is stretching its times."""
    info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    cores, load = os.cpu_count() or 1, os.getloadavg()[0]
    busy = f" (busy, load {load:.1f}: wall times are unreliable)" if load > cores + 0.5 else ""
    return f"{names[0] if names else platform.machine()}, {cores} cores{busy}"


@dataclass
class Report:
    """Everything that `r2t2 bench` prints."""

    method: str
    backend: str | None
    frames: int  #: How many frame sets the medians are taken over.
    image_sizes: list[str]
    mask_sizes: list[str]
    grids: dict[str, str]
    processor: str = field(default_factory=processor)
    stages: list[StageRow] = field(default_factory=list)
    comparisons: list[Comparison] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        """Plain values, with the comparisons by name."""
        compared = {
            c.name: asdict(c) | {"result": c.result, "met": c.met} for c in self.comparisons
        }
        return asdict(self) | {"comparisons": compared}

    def heading(self) -> str:
        """What was measured, and where."""
        grids = "".join(f" The {name} grid is {size}." for name, size in self.grids.items())
        return (
            f"{self.processor}; method {self.method}, back end {self.backend or 'none'}; "
            f"{self.frames} frame sets. Images are {', '.join(self.image_sizes)} and masks "
            f"{', '.join(self.mask_sizes)}.{grids}"
        )

    def tables(self) -> list[Table]:
        """The stages, and the comparisons."""
        stages = [
            (row.grid, row.stage, *map(short, (row.median_ms, row.p99_ms, row.peak_mb)))
            for row in self.stages
        ]
        return [
            [("Grid", "Stage", "Median, ms", "p99, ms", "Peak, MB"), *stages],
            [("What", "Ours", "Peer", "Ratio", "Target"), *(c.cells() for c in self.comparisons)],
        ]


def short(value: float) -> str:
    """A measurement to about three digits."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
