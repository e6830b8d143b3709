"""Settings of the group `run`."""

from dataclasses import dataclass

from .declare import setting


@dataclass(frozen=True)
class RunSettings:
    """What runs, and where."""

    method: str = setting("auto", "The tracking method; auto picks one that suits the cameras.")
    backend: str = setting(
        "auto",
        "Where the volume is computed; auto takes a working GPU, else the compiled CPU path.",
        choices=("auto", "cpu", "cuda", "numpy"),
    )
    threads: int = setting(0, "Threads to work with; 0 is one per core.", (0, 256))
    seed: int = setting(0, "Runs with the same seed and input give the same tracks.", (0, 2**31))
    tentative: bool = setting(False, "Report tracks before they are confirmed.", live=True)
