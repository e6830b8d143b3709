"""The default background subtraction. It follows light and noise, and absorbs no known person."""

from collections.abc import Callable, Sequence
from functools import partial

import cv2
import numpy as np

from ..data import BACKGROUND, DOUBTFUL_VIEW, FOREGROUND, SHADOW, Track
from ..geometry.camera import Camera
from ..jit import leaf
from ..settings.stages import SegmentationSettings
from .bootstrap import Bootstrap
from .exposure import estimate_gain
from .guard import WalkerGuard, guard_people
from .memory import follow, marked, remember, take_in
from .picture import Picture
from .relighting import chroma, has_switched, relit
from .specks import despeckled
from .things import Things
from .tiles import Tiles
from .uncovered import absorb_uncovered

#: Seconds between updates of the memory. A slow camera waits longer, for its third picture.
_UPKEEP_PERIOD, _LONGEST_PERIOD = 0.39, 0.9
_FOLLOW_PERIOD = 0.79  # and at least between those that label every pixel and follow its light
_THIRD_PICTURE = 2.5  # times between pictures, so that uneven ones count alike
#: How much each label speaks of changed light. Foreground says less, as it may be someone close by.
_UPSET = np.zeros(256, np.float32)
_UPSET[[SHADOW, FOREGROUND]] = 1, 0.25
_DOUBTFUL, _USELESS = 0.07, 0.12  # means of that away from people, between which reliability fades
_SAMPLE_STEP = 6
_FEW_PIXELS = 30_000
_LARGEST_GAIN = 1.8
_RELIGHT_AFTER = 0.3  # seconds of doubt after which the light is taken to have changed
_JUST_RELIT = 0.9 * DOUBTFUL_VIEW  # the reliability of the picture that a background is relit from
_SMALLEST_PATCH = 0.0005  # share of the picture

_LazyMask = Callable[[], np.ndarray]


class AdaptiveModel:
    """Labels what has changed in every picture. Now and then it labels one whole, and learns."""

    def __init__(
        self,
        background: np.ndarray,
        empty: bool,
        camera: Camera,
        s: SegmentationSettings,
        compiled: bool,
        phase: float,
        blocked: _LazyMask,
        things: np.ndarray | None = None,
    ) -> None:
        """`empty` tells that the background is known to show no one.

        `phase`, from 0 to 1, lets cameras learn in turn, so that no one frame set bears it all.
        `blocked` gives a mask of the pixels that are known to hide everyone.
        `things` is the `picture_of_things` that went with the background.
        """
        self._camera, self._guard_walkers = camera, WalkerGuard(camera)
        self._tiles, self._blocked = Tiles(background.shape, compiled), blocked
        self._unlearnt = phase * _FOLLOW_PERIOD % _UPKEEP_PERIOD
        self._unfollowed = phase * _FOLLOW_PERIOD
        self.things = Things(background, things)
        self._start(background, None if empty else Bootstrap(background), s)

    def _start(
        self, background: np.ndarray, bootstrap: Bootstrap | None, s: SegmentationSettings
    ) -> None:
        self._memory, self._bootstrap = remember(background, s.threshold), bootstrap
        self._gain, self._last = np.ones(3, np.float32), background.copy()
        self._chroma = chroma(Picture(background, background.shape[1::-1]))
        self._mask: np.ndarray = np.zeros(background.shape[:2], np.uint8)
        self._doubted: float | None = None

    def step(
        self, image: Picture, elapsed: float, people: Sequence[Track], s: SegmentationSettings
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The next picture's mask, its colours at the background's exposure, and a reliability.

        Where the mask is background, the colours may be black.
        """
        period = min(max(_THIRD_PICTURE * elapsed, _UPKEEP_PERIOD), _LONGEST_PERIOD)
        due = self._unlearnt + elapsed >= period
        revising = self._bootstrap is not None and self._bootstrap.due(elapsed)
        follows = due and self._unfollowed + elapsed >= max(2 * period, _FOLLOW_PERIOD)
        tiny = not s.despeckle or self._mask.size < _FEW_PIXELS  # Someone may lie between two rows.
        whole = follows or revising or tiny
        mask, level = self._compare(image, None if whole else elapsed, due, s)
        guard = partial(guard_people, self._camera, people)
        if self._bootstrap and revising:
            guards = guard(), self._guard_walkers(people)
            self.things.mark(self._memory, level, self._mask, guards[0])
            mask = self._bootstrap.revise(self._memory, level, mask, *guards)
            self._mask = despeckled(mask) if s.despeckle else mask
            self._bootstrap = None if self._bootstrap.over else self._bootstrap

        colour = chroma(image)
        reliability = self._reliability(colour, guard, s.light_tolerance)
        if reliability < DOUBTFUL_VIEW:
            self._doubted = 0.0 if self._doubted is None else self._doubted + elapsed
            if self._doubted < _RELIGHT_AFTER and not has_switched(self._chroma, colour):
                return self._mask, level, reliability
            self._relight(image.whole, guard() == 0, s)
            _, level = self._compare(image, None, due, s)
            return self._mask, level, _JUST_RELIT
        self._doubted = None

        self._unlearnt, self._unfollowed = self._unlearnt + elapsed, self._unfollowed + elapsed
        if due:
            self._learn(level, guard(), follows, s)
            self._unlearnt, self._chroma = 0.0, colour
        mask = self._bootstrap.doubted(self._mask) if self._bootstrap else self._mask
        return mask, level, reliability

    def picture(self) -> np.ndarray:
        """The background as BGR, at the present exposure."""
        mean = self._memory.mean
        rows = mean.reshape(len(mean), -1) * np.tile(self._gain, mean.shape[1])
        return cv2.convertScaleAbs(rows).reshape(mean.shape)

    def picture_of_things(self) -> np.ndarray:
        """The empty room as BGRA at that exposure, opaque where a thing hides it."""
        return self.things.picture(self._memory.background, self._gain)

    def _reliability(self, colour: float, guard: _LazyMask, tolerance: float) -> float:
        """How far the mask can be believed: not at all if the light has changed where no one is."""
        if has_switched(self._chroma, colour):
            return 0.0
        # This comes before the next test, so that the short run of `precompile` reaches its kernel.
        if _mean_upset(self._mask) < _DOUBTFUL * tolerance:
            return 1.0
        if self._bootstrap and self._bootstrap.young:  # Its own flaws upset the mask.
            return 1.0
        sample = np.s_[::_SAMPLE_STEP, ::_SAMPLE_STEP]
        upset = _UPSET[self._mask[sample]]
        # What is close to the lens may have a light of its own.
        free = (guard()[sample] | self._blocked()[sample]) == 0
        share = upset[free].sum() / max(free.sum(), free.size / 4)
        return float(np.interp(share / tolerance, (_DOUBTFUL, _USELESS), (1, 0)))

    def _compare(
        self, image: Picture, elapsed: float | None, learns: bool, s: SegmentationSettings
    ) -> tuple[np.ndarray, np.ndarray]:
        """Keep a picture's mask. Returns what `Tiles.label` does."""
        memory = self._memory
        self._gain = estimate_gain(image.pixels, memory.background, self._mask, self._gain)
        if not all(1 / _LARGEST_GAIN < gain < _LARGEST_GAIN for gain in self._gain.tolist()):
            self._rebase()
        given = image.pixels, self._gain, memory.background, memory.limits
        mask, level = self._tiles.label(given, elapsed, filled=learns)
        self._mask = despeckled(mask) if s.despeckle else mask
        return mask, level

    def _learn(
        self, level: np.ndarray, guard: np.ndarray, follows: bool, s: SegmentationSettings
    ) -> None:
        memory, mask = self._memory, self._mask
        self.things.review(memory, level, mask, guard, self._unlearnt)
        self.things.mark(memory, level, mask, guard)
        if follows:
            follow(memory, level, mask, guard, self._unfollowed, s.threshold)
            self._unfollowed = 0.0
        changed, last, self._last = marked(mask), self._last, level
        still = take_in(memory, level, last, mask, changed, guard, self._unlearnt, s.absorb_after)
        if still > _SMALLEST_PATCH * mask.size:
            before = absorb_uncovered(memory, level, mask, changed)
            if before is not None:
                self.things.mark_absorbed(before, memory.background, mask)

    def _rebase(self) -> None:
        """Bring the memory to the present exposure, which is too far off for bytes to bridge."""
        memory = self._memory
        memory.mean[:] = memory.background[:] = self.picture()
        memory.covered[:] = np.minimum(memory.covered * self._gain, 255)
        self._gain = np.ones_like(self._gain)
        self.things.relight(memory.background)

    def _relight(self, image: np.ndarray, free: np.ndarray, s: SegmentationSettings) -> None:
        """Take the picture as background where it is `free` of people, and relight the rest."""
        old = self.picture()
        background = np.where(free[..., None], image, relit(old, image, free))
        self._start(background, Bootstrap(image, ~free | (self._mask == BACKGROUND), old), s)
        self._memory.covered[:] = old
        self.things.relight(background)


@leaf
def _mean_upset(mask: np.ndarray) -> float:
    samples, total = mask[::_SAMPLE_STEP, ::_SAMPLE_STEP], 0.0
    for row in samples:
        for label in row:
            total += _UPSET[label]
    return total / samples.size
