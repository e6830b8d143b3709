"""Settings of the group `segmentation`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class SegmentationSettings:
    """Telling people from the background."""

    model: str = setting(
        "adaptive",
        "median is the thesis's model; adaptive also follows light, noise and people.",
        choices=("adaptive", "median"),
    )
    max_pixels: int = setting(
        250_000,
        "Pictures are halved until they have at most this many pixels. Raise it for far people.",
        (4_000, 100_000_000),
    )
    threshold: int = setting(
        20,
        "Grey levels by which foreground differs. Lower finds more people and more noise.",
        (1, 255),
        live=True,
    )
    saturation_threshold: int = setting(
        40, "The same for saturation, in the median model.", (1, 255), live=True
    )
    rate: float = setting(
        4.0,
        "Grey levels a second by which the median model follows the picture.",
        (0, 255),
        live=True,
    )
    absorb_after: float = setting(
        15.0,
        "Seconds after which something still that is not a known person becomes background.",
        (0.1, 3000),
        live=True,
    )
    despeckle: bool = setting(True, "Remove specks. Turn it off for tiny objects.", live=True)
