"""The pipeline against the peers that work on images."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..data import ForegroundSet, FrameSet, image_or_mask
from ..errors import InputError
from ..io.frames import Recording
from ..occupancy.size import grid_for
from ..scene import Scene
from .image_peers import Mog2, PlainCopy
from .processes import MOST_FRAMES
from .report import Comparison, Report, StageRow
from .timing import STEP, TimedPipelines, median_ms, peak_megabytes, settled

_CHUNK = 20  # Frame sets that are decoded at a time, outside the clock.
_MOG2_FRAMES = 4  # It is slow, and gets only the last few of each chunk.


def _chunks(scene: Scene) -> Iterator[list[FrameSet]]:
    frames = islice(Recording(scene), MOST_FRAMES)
    while chunk := list(islice(frames, _CHUNK)):
        yield chunk


class SideBySide:
    """Runs all contenders in turn on each chunk of frames, so that they meet the same machine."""

    def __init__(self, scenes: dict[str, Scene]) -> None:
        self._alone = {grid: TimedPipelines(scene) for grid, scene in scenes.items()}
        self._paired = {
            g: TimedPipelines(s.with_settings({"run.threads": 2})) for g, s in scenes.items()
        }
        self._peers: dict[str, Mog2 | PlainCopy] = {}
        self._peer_times: dict[str, list[float]] = defaultdict(list)
        self.foregrounds: list[ForegroundSet] = []  #: The last of each chunk.
        self._chunk: list[FrameSet] = []
        for chunk in _chunks(scenes["given"]):
            self._chunk = chunk
            for contender in (*self._alone.values(), *self._paired.values()):
                contender.feed(self._chunk)
            latest = self._alone["given"].pipelines[0].foregrounds
            assert latest is not None
            self.foregrounds.append(latest)
            self._time_peers(latest)
        if not self.foregrounds:
            raise InputError(f"{scenes['given'].path}: the sources hold no frames. Check them.")

    def _time_peers(self, latest: ForegroundSet) -> None:
        if not self._peers:
            sizes = [view.camera.size if view else None for view in latest.views]
            self._peers = {"mog2": Mog2(), "shrunk": Mog2(sizes), "copy": PlainCopy()}
        for name, peer in self._peers.items():
            frames = self._chunk if name == "copy" else self._chunk[-_MOG2_FRAMES:]
            self._peer_times[name].append(median_ms(peer.step, frames))

    def report(self) -> Report:
        """The stages' times and memory."""
        given, pipeline = self._alone["given"], self._alone["given"].pipelines[0]
        pictures = [image_or_mask(v) for f in self._chunk for v in f.views if v]
        masks = [view.mask for found in self.foregrounds for view in found.views if view]
        report = Report(
            method=given.scene.settings.run.method,
            backend=pipeline.occupancy.backend if pipeline.occupancy else None,
            frames=len(settled(given.times()[STEP])),
            image_sizes=_sizes(pictures),
            mask_sizes=_sizes(masks),
            grids={g: _describe(run.scene) for g, run in self._alone.items() if pipeline.occupancy},
        )
        for grid, run in self._alone.items():
            peaks = peak_megabytes(run.scene, self._chunk)
            for stage, times in run.times().items():
                report.stages.append(StageRow(grid, stage, *_median_p99(times), peaks[stage]))
        return report

    def comparisons(self) -> Iterator[Comparison]:
        """Segmentation and the whole step against their peers."""
        mog2, shrunk, copy = (_median_p99(self._peer_times[name])[0] for name in self._peers)
        ours = _median_p99(self._alone["given"].times()["segmentation"])[0]
        for name, peer, theirs, at_least, at_most in (
            ("segmentation", "MOG2 on whole images", mog2, 12.0, None),
            ("segmentation_shrunk", "MOG2 at the masks' size", shrunk, None, None),
            ("segmentation_copy", "a copy of the images", copy, None, 4.0),
        ):
            yield Comparison(name, f"Segmentation / {peer}", "ms", ours, theirs, at_least, at_most)
        for grid, run in self._alone.items():
            median, p99 = _median_p99(run.times()[STEP])
            mean = float(np.mean(settled(run.times()[STEP])))
            paired = _median_p99(self._paired[grid].times()[STEP])[0]
            share = 0.5 if grid == "thesis" else 0.055
            for name, what, ours, theirs, at_least, at_most in (
                ("step", " / MOG2 alone", median, mog2, None, share),
                ("mean", ", the mean / MOG2 alone", mean, mog2, None, share),
                ("p99", ": p99 / median", p99, median, None, 3),
                ("threads", ": two threads / one", paired, median, 1.5, None),
            ):
                title = f"Step at the {grid} grid{what}"
                yield Comparison(f"{name}_{grid}", title, "ms", ours, theirs, at_least, at_most)


def _median_p99(times: list[float] | np.ndarray) -> tuple[float, float]:
    median, p99 = np.percentile(settled(times), (50, 99))
    return float(median), float(p99)


def _sizes(pictures: list) -> list[str]:
    return sorted({f"{picture.shape[1]}×{picture.shape[0]}" for picture in pictures})


def _describe(scene: Scene) -> str:
    grid = grid_for(scene)
    centimetres = "×".join(f"{side * 100:g}" for side in grid.voxel)
    return f"{'×'.join(map(str, grid.counts))} voxels of {centimetres} cm"
