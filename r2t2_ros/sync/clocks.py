"""Each camera's stamps, put on the rig's clock."""

from collections import deque
from dataclasses import dataclass, field
from statistics import median

_HISTORY = 15  # pictures over which a delay is taken
_CONFIRMATIONS = 3  # pictures in a row that it takes to change our mind about a clock
_DRIFT_GAIN = 0.02  # share of what is left of an offset that each picture removes


@dataclass
class CameraClock:
    """What is known of one camera's clock. A delay is the time of arrival less the stamp."""

    correction: float = 0.0  #: Added to its stamps, once they are found to be far off.
    stamp: float | None = None  #: The latest, believed or not.
    repeats: int = 0
    frozen: int = 0  #: Above 0 while its stamps are not believed.
    delays: deque[float] = field(default_factory=lambda: deque(maxlen=_HISTORY))
    stamps: deque[float] = field(default_factory=lambda: deque(maxlen=_CONFIRMATIONS))
    turns: deque[int] = field(default_factory=lambda: deque(maxlen=_CONFIRMATIONS))

    def latest_delay(self) -> float:
        """Of the latest picture, after the correction."""
        return self.delays[-1] - self.correction

    def lead_over(self, other: "CameraClock") -> float:
        """By how much all of its recent times are later than all of another's."""
        return min(self.stamps) + self.correction - max(other.stamps) - other.correction


class Clocks:
    """Believes stamps, unless they stand still or are far from those of the other cameras."""

    def __init__(self, cameras: int) -> None:
        self.cameras = [CameraClock() for _ in range(cameras)]
        self._turn = 0

    def time(self, camera: int, stamp: float, now: float, max_offset: float) -> float | None:
        """When a picture that arrives now was taken, or None if it repeats the one before."""
        clock = self.cameras[camera]
        clock.repeats, clock.stamp = clock.repeats + 1 if stamp == clock.stamp else 0, stamp
        if clock.repeats == 1 and stamp != 0 and not clock.frozen:
            return None
        clock.frozen = _CONFIRMATIONS if clock.repeats else max(clock.frozen - 1, 0)
        if clock.frozen:
            self.cameras[camera] = CameraClock(0.0, stamp, clock.repeats, clock.frozen)
            return now - (self._usual_delay() or 0.0)
        self._turn += 1
        clock.turns.append(self._turn)
        clock.stamps.append(stamp)
        clock.delays.append(now - stamp)
        self._correct(clock, max_offset)
        return stamp + clock.correction

    def delay(self, camera: int) -> float | None:
        """Seconds from a camera's stamp to the picture's arrival."""
        delays = self.cameras[camera].delays
        return median(delays) if delays else None

    def offset(self, camera: int) -> float | None:
        """Seconds by which a camera's stamps run ahead of the others'. Delay looks the same."""
        own, usual = self.delay(camera), self._usual_delay()
        return None if own is None or usual is None else usual - own

    def _usual_delay(self) -> float | None:
        delays = [median(c.delays) - c.correction for c in self.cameras if c.delays]
        return _middle(delays) if delays else None

    def _correct(self, clock: CameraClock, max_offset: float) -> None:
        """Compare runs of stamps with a camera that spoke lately: a jump of all is left alone."""
        if len(clock.stamps) < _CONFIRMATIONS:
            return
        peers = [c for c in self.cameras if c.turns and c.turns[-1] > clock.turns[0]]
        usual = _middle([peer.latest_delay() for peer in peers])
        other = next(peer for peer in peers if peer.latest_delay() == usual)
        error = clock.latest_delay() - usual
        if max(clock.lead_over(other), other.lead_over(clock)) > max_offset:
            needed = clock.correction + error
            clock.correction = needed if abs(needed) > max_offset else 0.0
            clock.delays = deque([clock.delays[-1]], _HISTORY)
        elif clock.correction and abs(error) < max_offset:
            clock.correction += _DRIFT_GAIN * error


def _middle(delays: list[float]) -> float:
    """The median. In a tie, the side whose clock is nearer to ours is believed."""
    ordered = sorted(delays)
    return min(ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2], key=abs)
