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
    stamp: float | None = None
    delays: deque[float] = field(default_factory=lambda: deque(maxlen=_HISTORY))
    turns: deque[int] = field(default_factory=lambda: deque(maxlen=_CONFIRMATIONS))
    step: float = 0.0  #: Between its last two stamps, when it last looked sound.
    repeats: int = 0
    frozen: int = 0  #: Above 0 while its stamps are not believed.
    doubts: int = 0


class Clocks:
    """Believes stamps, unless they stand still or are far from those of the other cameras."""

    def __init__(self, cameras: int) -> None:
        self.cameras = [CameraClock() for _ in range(cameras)]
        self._turn = 0

    def time(self, camera: int, stamp: float, now: float, max_offset: float) -> float | None:
        """When a picture that arrives now was taken, or None if it repeats the one before."""
        clock = self.cameras[camera]
        step = stamp - clock.stamp if clock.stamp is not None else None
        clock.stamp = stamp
        clock.repeats = clock.repeats + 1 if step == 0 else 0
        if clock.repeats == 1 and stamp != 0 and not clock.frozen:
            return None
        clock.frozen = _CONFIRMATIONS if clock.repeats else max(clock.frozen - 1, 0)
        if clock.frozen:
            clock.delays.clear()
            return now - (self._usual_delay() or 0.0)
        self._turn += 1
        clock.turns.append(self._turn)
        clock.delays.append(now - stamp)
        self._correct(clock, step or 0.0, max_offset)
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

    def _correct(self, clock: CameraClock, step: float, max_offset: float) -> None:
        """Compare with the cameras that spoke lately, so that a jump of all is left alone."""
        peers = [c for c in self.cameras if c.delays and c.turns[-1] >= clock.turns[0]]
        if len(peers) < 2:
            return
        usual = _middle([peer.delays[-1] - peer.correction for peer in peers])
        error = clock.delays[-1] - clock.correction - usual
        # A recording that is played fast brings the first camera's picture a whole step early.
        limit = max_offset + max(peer.step for peer in peers)
        if abs(error) <= limit:
            clock.doubts = 0
            clock.step = step if 0 < step < 2 * limit else clock.step
            clock.correction += _DRIFT_GAIN * error if clock.correction else 0.0
            return
        clock.doubts += 1
        if clock.doubts >= _CONFIRMATIONS:
            needed = clock.correction + error
            clock.correction, clock.doubts = needed if abs(needed) > max_offset else 0.0, 0
            clock.delays = deque([clock.delays[-1]], _HISTORY)


def _middle(delays: list[float]) -> float:
    """The median. In a tie, the side whose clock is nearer to ours is believed."""
    ordered = sorted(delays)
    return min(ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2], key=abs)
