"""Private. Scoring tracks against the truth."""

from .scores import score, score_tracks

__all__ = ["score", "score_tracks"]
