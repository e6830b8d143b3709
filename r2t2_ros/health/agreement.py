"""Finding the one camera that lastingly disagrees with the others about where people are.

Such a camera misses the tracked people (low recall), and shows foreground where no one is (low
precision). Furniture causes only the first, and passers-by only the second. The tracker bends to
fit a wrong camera, so one whose fit has dropped is first held out for a moment, and then judged.
"""

import math
from collections import deque
from collections.abc import Sequence
from statistics import median

import numpy as np

from ..data import DOUBTFUL_VIEW, Observations, Track, TrackState
from ..geometry.occluders import NO_OCCLUDERS
from .overlap import bodies_of, box_overlap, mask_overlap

_PERIOD = 0.29  # seconds between two comparisons
_RECENT, _USUAL = 0.8, 20.0  # seconds over which the present and the usual fit are taken
_FIRST_FIT = 0.9  # the recall and precision that are expected until the usual ones are known
_FEWEST = 1.5  # people in view, summed over the recent comparisons
_ENOUGH = 12.0  # With fewer, time counts for less, as one person may just be hard to see.
_WALKING = 0.3  # m/s
_OTHERS, _SHARED = 2, 0.6  # other cameras, and the share of its people that each must see
#: A doubt is raised by these shares: of its usual fit against that of the best camera,
_DROP, _EACH_DROP = 0.8, 0.93  # and of its usual recall and precision,
_UNHARMED = 0.85  # unless the best has less than this of its own, as when the light is bad.
_WRONG, _EACH_WRONG = 0.62, 0.85  # shares of the others' that show a camera to be wrong
_RIGHT = 0.75  # and that show it to be right again
_SOUND = 0.5  # the fit that the others need to be believed
_DOUBT, _TRIAL, _RECOVERY = 0.7, 1.2, 0.6  # seconds for which each of these must hold
_UNJUDGED = 30.0  # seconds without anyone in view, after which a camera is given another chance
_KEPT = 8  # frame sets, to wait for their tracks


class Agreement:
    """Holds out at most one camera at a time, and `disagrees` once that is known to be wrong."""

    def __init__(self, fixed: Sequence[bool], occluders: np.ndarray = NO_OCCLUDERS) -> None:
        """Only `fixed` cameras judge and are judged, as a moving one's pose is too rough."""
        self._fixed, self._occluders, count = fixed, occluders, len(fixed)
        self.held_out: int | None = None
        self.disagrees = False
        #: Recall and precision of each camera. NaN where too little was seen lately.
        self.fits = np.full((count, 2), np.nan)
        self._sums, self._usual = np.zeros((count, 4)), np.full((count, 2), _FIRST_FIT)
        self._waiting: deque[Observations] = deque(maxlen=_KEPT)
        self._time = -math.inf
        self._suspect: int | None = None
        self._lasted = self._unjudged = 0.0

    def step(self, observations: Observations, people: Sequence[Track]) -> None:
        """Keep these observations, and compare earlier ones with the tracks that came of them."""
        if people and abs(people[0].time - self._time) >= _PERIOD:
            then = (o for o in self._waiting if abs(o.time - people[0].time) < 1e-5)
            if (earlier := next(then, None)) is not None:
                self._compare(earlier, [p for p in people if p.state is not TrackState.TENTATIVE])
        if self._waiting and self.held_out is not None:
            self._unjudged += max(observations.time - self._waiting[-1].time, 0)
            if self._unjudged > (_UNJUDGED if self.disagrees else 2 * _TRIAL):
                self._hold_out(None)
        self._waiting.append(observations)

    def _compare(self, observations: Observations, people: Sequence[Track]) -> None:
        elapsed, self._time = abs(observations.time - self._time), observations.time
        self._sums *= math.exp(-elapsed / _RECENT)
        if not people:
            return
        bodies = bodies_of(people)
        for index, view in enumerate(observations.views):
            if view is not None and view.mask is not None and view.reliability >= DOUBTFUL_VIEW:
                self._sums[index] += mask_overlap(view.camera, view.mask, self._occluders, bodies)
        for found in observations.detections:
            boxes_only = self._fixed[found.index] and observations.views[found.index] is None
            if boxes_only and abs(found.time - self._time) < _PERIOD:
                self._sums[found.index] += box_overlap(found, self._occluders, bodies)
        self.fits = self._sums[:, ::2] / (self._sums[:, 1::2] + 1e-9)
        self.fits[(self._sums[:, 1] < _FEWEST) | (self._sums[:, 3] < 1)] = np.nan
        elapsed = min(elapsed, 2 * _PERIOD)
        if np.isfinite(self.fits[:, 0]).sum() <= _OTHERS:
            self._lasted = 0.0
        elif self.held_out is None:
            # Someone who keeps still repeats one and the same error, which is no new evidence.
            walking = sum(math.hypot(*p.velocity[:2]) > _WALKING for p in people)
            self._search(elapsed * walking / len(people))
        elif np.isfinite(self.fits[self.held_out, 0]) and self._is_redundant(self.held_out):
            self._judge(self.held_out, elapsed)

    def _search(self, elapsed: float) -> None:
        fits = np.where(np.isnan(self.fits), self._usual, self.fits)
        shares = fits / np.maximum(self._usual, 1e-3)
        both = np.where(np.isnan(self.fits[:, 0]), np.nan, np.minimum(shares, 1).prod(axis=1))
        worst, best = int(np.nanargmin(both)), np.nanmax(both)
        dropped = (
            best > _UNHARMED and both[worst] < _DROP * best and shares[worst].max() < _EACH_DROP
        )
        least = int(fits.prod(axis=1).argmin())
        if fits[least].prod() < _WRONG and self._is_wrong(least):
            worst, dropped = least, True
        dropped &= self._is_redundant(worst)
        weight = min(self._sums[worst, 1] / _ENOUGH, 1.0)
        self._lasted = (
            self._lasted + weight * elapsed if dropped and worst == self._suspect else 0.0
        )
        self._suspect = worst if dropped else None
        self._usual += (fits - self._usual) * elapsed / _USUAL
        if self._lasted >= _DOUBT:
            self._hold_out(worst)
            self.disagrees = self._is_wrong(worst)

    def _judge(self, index: int, elapsed: float) -> None:
        self._unjudged = 0.0
        if self.disagrees:
            right = self._against_others(index).prod() > _RIGHT
            self._lasted = self._lasted + elapsed if right else 0.0
            if self._lasted >= _RECOVERY:
                self._hold_out(None)
            return
        self._lasted += elapsed
        if self._lasted >= _TRIAL and self._is_wrong(index):
            self.disagrees, self._lasted = True, 0.0
        elif self._lasted >= 2 * _TRIAL:
            self._usual[index] = np.minimum(self._usual[index], self.fits[index])
            self._hold_out(None)

    def _is_redundant(self, index: int) -> bool:
        """Whether the others could track its people. If not, it would be judged by their errors."""
        in_view = np.where(np.isnan(self.fits[:, 0]), 0, self._sums[:, 1])
        return bool((np.delete(in_view, index) >= _SHARED * in_view[index]).sum() >= _OTHERS)

    def _is_wrong(self, index: int) -> bool:
        shares = self._against_others(index)
        return bool(shares.prod() < _WRONG and shares.max() < _EACH_WRONG)

    def _against_others(self, index: int) -> np.ndarray:
        """Its recall and precision as shares of the others', or 1 if those fit badly themselves."""
        known = [fit for i, fit in enumerate(self.fits.tolist()) if i != index and fit[0] >= 0]
        others = np.array([median(column) for column in zip(*known, strict=True)])
        return self.fits[index] / others if others.prod() >= _SOUND else np.ones(2)

    def _hold_out(self, index: int | None) -> None:
        self.held_out, self.disagrees, self._lasted, self._unjudged = index, False, 0.0, 0.0
