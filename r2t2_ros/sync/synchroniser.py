"""Which pictures belong together, and how long to wait for the rest."""

import math
from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..settings.stages import SyncSettings

_JUMP = 2.0  # seconds back in time, beyond which a picture is not late but from another run
_MISSES = 2  # frame sets in a row after which a silent camera is no longer waited for
_LONGEST_QUEUE = 64
_STEPS = 8  # over which a camera's period is taken
_SAME = 1e-6  # seconds; about what a float keeps of a stamp


class Shot(NamedTuple):
    """A picture with its time on the rig's clock, and that of its arrival on any steady clock."""

    time: float
    arrival: float
    content: Any


class Group(NamedTuple):
    """One shot or None per camera. The first of the fastest cameras leads: it gives the time."""

    lead: Shot
    shots: tuple[Shot | None, ...]


@dataclass
class Lane:
    """One camera's waiting shots, and how it has behaved."""

    waiting: deque[Shot] = field(default_factory=deque)
    steps: deque[float] = field(default_factory=lambda: deque(maxlen=_STEPS))
    latest: float = -math.inf
    period: float = math.inf
    misses: int = 0
    late: int = 0  #: Shots that came after their frame set had left.
    alone: int = 0  #: Shots that found too few partners.

    def note(self, time: float) -> None:
        """Learn the period. A low estimate is not misled by dropped frames."""
        if self.latest < time and math.isfinite(self.latest):
            self.steps.append(time - self.latest)
            self.period = sorted(self.steps)[len(self.steps) // 4]
        self.latest, self.misses = time, 0


class Synchroniser:
    """Groups the oldest shot with those just after it, once no other can be expected in time."""

    def __init__(self, cameras: int, settings: SyncSettings, hurried: bool = True) -> None:
        """Unless `hurried`, every camera is waited for, however unlikely its picture is."""
        self.settings = settings
        self._hurried = hurried
        self.lanes = [Lane() for _ in range(cameras)]
        self._closed = -math.inf

    @property
    def pending(self) -> bool:
        """Whether any shot waits, so that `due` may have something later."""
        return any(lane.waiting for lane in self.lanes)

    def add(self, camera: int, shot: Shot) -> None:
        """Take in a shot. Call `due` next."""
        lane = self.lanes[camera]
        if shot.time < lane.latest:  # The recording started over, or the clock was set back.
            self._closed = -math.inf
        lane.note(shot.time)
        if self._closed - _JUMP < shot.time <= self._closed:
            lane.late += 1
            return
        lane.waiting.append(shot)
        if len(lane.waiting) > _LONGEST_QUEUE:
            lane.waiting.popleft()
            lane.alone += 1

    def due(self, now: float) -> list[Group]:
        """The groups that are complete, or whose deadline has passed, oldest first."""
        groups = []
        while heads := [lane.waiting[0] for lane in self.lanes if lane.waiting]:
            first = min(heads, key=lambda shot: shot.arrival)
            start = min(shot.time for shot in heads if shot.time > first.time - _JUMP)
            end = start + self._window() + _SAME
            shots = [_head(lane, start, end) for lane in self.lanes]
            missing = [lane for lane in self.lanes if self._awaited(lane, end)]
            if missing and now < self._deadline(shots, missing, start, end):
                break
            for lane in missing:
                lane.misses += 1
            if group := self._close(shots, start):
                groups.append(group)
        return groups

    def _window(self) -> float:
        """The spread of a group. With n cameras, some gap between them is 1/n of a period."""
        if self.settings.policy == "exact":
            return 0.0
        share = max(1 - 1 / len(self.lanes), 0.5)
        return min(self.settings.tolerance, share * min(lane.period for lane in self.lanes))

    def _awaited(self, lane: Lane, end: float) -> bool:
        if lane.waiting:
            return False
        if self.settings.policy != "deadline" or not self._hurried:
            return True
        if len(lane.steps) == _STEPS and 0 <= end - lane.latest < 0.9 * min(lane.steps):
            return False  # A slow camera, between two of its pictures.
        return lane.misses < _MISSES or self._alive() < self._quorum()

    def _deadline(
        self, shots: list[Shot | None], missing: list[Lane], start: float, end: float
    ) -> float:
        """A camera that runs freely has the more time, the later its next picture is expected."""
        opened = min(shot.arrival for shot in shots if shot is not None)
        if self.settings.policy != "deadline":
            return opened + _JUMP
        expected = (lane.latest + lane.period for lane in missing if lane.steps)
        latest = max((time for time in expected if start < time <= end), default=start)
        return opened + self.settings.deadline + latest - start

    def _alive(self) -> int:
        return sum(lane.misses < _MISSES for lane in self.lanes)

    def _quorum(self) -> int:
        """By default two, but one dead camera does not stop even a rig of two."""
        everyone = len(self.lanes)
        if self.settings.policy != "deadline":
            return everyone
        return min(self.settings.quorum or min(2, max(self._alive(), everyone - 1, 1)), everyone)

    def _close(self, shots: list[Shot | None], start: float) -> Group | None:
        present = [(lane, shot) for lane, shot in zip(self.lanes, shots, strict=True) if shot]
        if len(present) < self._quorum():  # Only the oldest is hopeless; the rest may yet match.
            oldest = next(lane for lane, shot in present if shot.time == start)
            oldest.waiting.popleft()
            oldest.alone += 1
            return None
        for lane, _ in present:
            lane.waiting.popleft()
        shortest = min(lane.period for lane, _ in present)
        if shortest == math.inf:  # These first shots may be a period apart, so none is late yet.
            self._closed = start
            return Group(next(shot for _, shot in present if shot.time == start), tuple(shots))
        self._closed = max(shot.time for _, shot in present)
        lead = next(shot for lane, shot in present if lane.period <= 1.25 * shortest)
        return Group(lead, tuple(shots))


def _head(lane: Lane, start: float, end: float) -> Shot | None:
    return lane.waiting[0] if lane.waiting and start <= lane.waiting[0].time <= end else None
