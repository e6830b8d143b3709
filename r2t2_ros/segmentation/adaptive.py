"""The default background subtraction. It follows light and noise, and absorbs no known person."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..data import FOREGROUND, SHADOW, Track, TrackState
from ..geometry.camera import Camera
from ..settings.stages import SegmentationSettings
from .exposure import estimate_gain
from .labels import label_kernel, label_reference
from .memory import learn, remember
from .uncovered import absorb_uncovered

_UPKEEP_PERIOD = 0.24  # seconds between updates of the memory
_GUARD_RADIUS, _GUARD_ABOVE = 0.5, 0.2  # metres around and above a person that are not learnt
#: How much each label speaks of changed light. Foreground says less, as it may be someone close by.
_UPSET = np.zeros(256, np.float32)
_UPSET[[SHADOW, FOREGROUND]] = 1, 0.25
_DOUBTFUL, _USELESS = 0.07, 0.12  # means of that away from people, between which reliability fades
_SAMPLE_STEP = 6
_DOUBTED_AGE = 2.0  # seconds; a tentative track that is older was confirmed once
_LARGEST_GAIN = 1.8
_RELIGHT_AFTER = 0.3  # seconds of doubt after which the light is taken to have changed
_SMALLEST_PATCH = 0.0005  # share of the picture
_LIGHT_CELL = 16  # pixels over which a change of light is taken as even
_GUARD_POINTS = np.array(
    [(np.cos(a), np.sin(a), z) for z in (0, 0.5, 1) for a in np.arange(6) * np.pi / 3]
)


class AdaptiveModel:
    """Labels every picture, and learns from one now and then."""

    absorb_uncovered = staticmethod(absorb_uncovered)

    def __init__(
        self,
        background: np.ndarray,
        empty: bool,
        camera: Camera,
        s: SegmentationSettings,
        compiled: bool,
        phase: float,
    ) -> None:
        """`empty` tells that the background is known to show no one.

        `phase`, from 0 to 1, lets cameras learn in turn, so that no one frame set bears it all.
        """
        self._camera = camera
        self._label = label_kernel if compiled else label_reference
        self._memory = remember(background, s.threshold, empty)
        self._gain = np.ones(3, np.float32)
        self._mask: np.ndarray = np.zeros(background.shape[:2], np.uint8)
        self._unlearnt = phase * _UPKEEP_PERIOD
        self._doubted: float | None = None

    def step(
        self, image: np.ndarray, elapsed: float, people: Sequence[Track], s: SegmentationSettings
    ) -> tuple[np.ndarray, np.ndarray, float]:
        """The next picture's mask, the picture at the background's exposure, and a reliability."""
        memory = self._memory
        self._gain = estimate_gain(image, memory.background, self._mask, self._gain)
        if not all(1 / _LARGEST_GAIN < gain < _LARGEST_GAIN for gain in self._gain.tolist()):
            self._rebase()
        mask, level = self._label(image, self._gain, memory.background, memory.limits)
        self._mask = mask = cv2.medianBlur(mask, 3) if s.despeckle else mask

        reliability = self.reliability(people)
        if reliability < 0.5:
            self._doubted = 0.0 if self._doubted is None else self._doubted + elapsed
            if self._doubted >= _RELIGHT_AFTER:
                self._relight(level, self._guard(people))
            return mask, level, reliability
        self._doubted = None

        self._unlearnt += elapsed
        if self._unlearnt >= _UPKEEP_PERIOD:
            guard = self._guard(people)
            still = learn(memory, level, mask, guard, self._unlearnt, s.threshold, s.absorb_after)
            if still > _SMALLEST_PATCH * mask.size:
                self.absorb_uncovered(memory, level, mask)
            self._unlearnt = 0.0
        return mask, level, reliability

    def picture(self) -> np.ndarray:
        """The background as BGR, at the present exposure."""
        return np.clip(self._memory.mean * self._gain + 0.5, 0, 255).astype(np.uint8)

    def _rebase(self) -> None:
        """Bring the memory to the present exposure, which is too far off for bytes to bridge."""
        memory = self._memory
        memory.mean[:] = memory.background[:] = self.picture()
        memory.covered[:] = np.minimum(memory.covered * self._gain, 255)
        self._gain = np.ones_like(self._gain)

    def reliability(self, people: Sequence[Track]) -> float:
        """How far the mask can be believed: not at all if the light has changed where no one is."""
        sample = np.s_[::_SAMPLE_STEP, ::_SAMPLE_STEP]
        upset = cv2.LUT(self._mask[sample], _UPSET)
        if cv2.mean(upset)[0] < _DOUBTFUL:
            return 1.0
        free = self._guard(people)[sample] == 0
        share = upset[free].sum() / max(free.sum(), free.size / 4)
        return float(np.interp(share, (_DOUBTFUL, _USELESS), (1, 0)))

    def _guard(self, people: Sequence[Track]) -> np.ndarray:
        """A mask that generously covers everyone but doubtful newcomers."""
        guard = np.zeros_like(self._mask)
        people = [p for p in people if p.state is not TrackState.TENTATIVE or p.age > _DOUBTED_AGE]
        if people:
            feet = np.array([(*person.position[:2], 0.0) for person in people])
            sizes = np.array(
                [(_GUARD_RADIUS, _GUARD_RADIUS, person.height + _GUARD_ABOVE) for person in people]
            )
            for pixels in self._camera.project(feet[:, None] + sizes[:, None] * _GUARD_POINTS):
                corners = pixels[np.isfinite(pixels[:, 0])].astype(np.int32)
                if len(corners) >= 3:
                    cv2.fillConvexPoly(guard, cv2.convexHull(corners), (255,))
        return guard

    def _relight(self, level: np.ndarray, guard: np.ndarray) -> None:
        """Take the picture as background; behind people, relight the old one as around them."""
        memory, size = self._memory, self._camera.size
        cells = max(size[0] // _LIGHT_CELL, 2), max(size[1] // _LIGHT_CELL, 2)
        free = (guard == 0)[..., None]

        def spread(picture: np.ndarray) -> np.ndarray:
            coarse = cv2.resize(picture * free, cells, interpolation=cv2.INTER_AREA)
            return cv2.GaussianBlur(coarse, (0, 0), 1) + 0.01 * cv2.GaussianBlur(coarse, (0, 0), 5)

        light = (spread(level.astype(np.float32)) + 1e-4) / (spread(memory.mean) + 1e-4)
        relit = np.minimum(memory.mean * cv2.resize(light, size), 255)
        memory.covered[:] = memory.background
        memory.mean[:] = np.where(free, level, relit)
        memory.background[:] = memory.mean + 0.5
        memory.support[:] = 0
        self._mask = np.zeros_like(guard)
        self._doubted = None
