"""`r2t2 eval`."""

import json
from pathlib import Path
from typing import Annotated

import typer

_LABELS = {
    "mota": "MOTA",
    "idf1": "IDF1",
    "hota": "HOTA",
    "deta": "  detection",
    "assa": "  association",
    "motp": "MOTP (mean error, m)",
    "recall": "Recall",
    "precision": "Precision",
    "num_switches": "Identity switches",
    "num_fragmentations": "Fragmentations",
    "num_false_positives": "False positives",
    "num_misses": "Misses",
    "mostly_tracked": "Mostly tracked",
    "mostly_lost": "Mostly lost",
    "num_unique_objects": "True people",
    "num_objects": "True positions",
    "num_frames": "Frames scored",
}


def eval(
    truth: Annotated[Path, typer.Argument(metavar="TRUTH", help="The true positions (CSV).")],
    tracks: Annotated[Path, typer.Argument(metavar="TRACKS", help="The track file to score.")],
    radius: Annotated[
        float, typer.Option(metavar="M", help="Metres within which a track matches a person.")
    ] = 0.5,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    in_3d: Annotated[
        bool, typer.Option("--3d", help="Measure distances in space, not on the floor.")
    ] = False,
) -> None:
    """Score tracks against the truth: CLEAR-MOT, IDF1 and HOTA."""
    from ..evaluation import score

    scores = score(truth, tracks, radius, in_3d=in_3d)
    if as_json:
        print(json.dumps(scores))
        return
    for key, label in _LABELS.items():
        value = scores[key]
        shown = f"{value:.3f}" if isinstance(value, float) else "-" if value is None else value
        print(f"{label:<22}{shown:>8}")
