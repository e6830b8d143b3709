"""The files of counting, as CSV: the events, and the summary of each zone and line."""

import csv
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from io import StringIO
from pathlib import Path

from ..scene.counts import Event, ZoneSummary
from .track_file import line_writer

_EVENTS = "frame,time,id,zone,event"
_SUMMARY = (
    "zone,kind,cross_left,cross_right,visits,most_inside,total_dwell,mean_dwell,longest_dwell"
)


@contextmanager
def event_writer(path: Path, live: bool = False) -> Iterator[Callable[[Iterable[Event]], None]]:
    """A function that appends events to a file, as `line_writer` does lines."""
    with line_writer(path, _EVENTS, live) as write:
        yield lambda events: write(
            _line((e.frame, f"{e.time:.6f}", e.id, e.zone, e.kind)) for e in events
        )


def write_summary(path: Path, summary: Iterable[ZoneSummary]) -> None:
    """Write a row for each zone and line. Columns that do not apply stay empty."""
    with line_writer(path, _SUMMARY) as write:
        write(_line((zone.name, zone.kind, *_totals(zone))) for zone in summary)


def _totals(zone: ZoneSummary) -> Sequence[object]:
    if zone.kind == "line":
        return zone.cross_left, zone.cross_right, *[""] * 5
    dwells = zone.total_dwell, zone.mean_dwell, zone.longest_dwell
    return "", "", zone.visits, zone.most_inside, *(f"{seconds:.2f}" for seconds in dwells)


def _line(cells: Iterable[object]) -> str:
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()
