"""How each camera is doing, in figures and in words."""

from collections import Counter
from dataclasses import dataclass, field

from .intake import Intake

OK, WARN, ERROR = range(3)
_SILENCE = 2.0  # seconds, or three periods if that is longer
_TOLERATED = 0.2  # share of a camera's pictures that may be lost without a warning
_DROPS = ("late", "unmatched", "unusable", "repeated")


@dataclass(frozen=True)
class Status:
    """One entry of /diagnostics."""

    name: str
    level: int = OK
    message: str = "OK"
    values: dict[str, object] = field(default_factory=dict)


class CameraReport:
    """Compares one camera's counts with those of the report before."""

    def __init__(self, intake: Intake, camera: int, topics: str, now: float) -> None:
        self._intake, self._camera, self._topics = intake, camera, topics
        self._counts: Counter[str] = Counter()
        self._time = self._heard = now

    def status(self, now: float, published: bool) -> Status:
        """`published` tells whether the camera's topic has a publisher."""
        intake, camera = self._intake, self._camera
        lane = intake.synchroniser.lanes[camera]
        counts = intake.tallies[camera].counts + Counter(late=lane.late, unmatched=lane.alone)
        recent, elapsed = counts - self._counts, max(now - self._time, 1e-3)
        self._counts, self._time = counts, now
        self._heard = now if recent["received"] else self._heard
        values: dict[str, object] = {
            "rate (Hz)": recent["received"] / elapsed,
            "delay (s)": intake.clocks.delay(camera),
            "clock offset (s)": intake.clocks.offset(camera),
            "received": counts["received"],
            "dropped": sum(counts[cause] for cause in _DROPS),
            **{f"dropped: {cause}": counts[cause] for cause in _DROPS},
            "frame sets without it": counts["absent"],
        }
        silent = now - self._heard > max(_SILENCE, 3 * lane.period if lane.steps else 0)
        level, message = self._silence(published) if silent else self._verdict(recent)
        return Status(f"camera {intake.inputs[camera].entry.name}", level, message, values)

    def _silence(self, published: bool) -> tuple[int, str]:
        if stream := self._intake.inputs[self._camera].entry.stream:
            return ERROR, f"no picture comes from {stream}. Check the camera, if this lasts."
        if published:
            return ERROR, f"nothing arrives on {self._topics}. Check the camera, link and QoS."
        return ERROR, f"no one publishes {self._topics}. Start the camera, or mend its `topic`."

    def _verdict(self, recent: Counter[str]) -> tuple[int, str]:
        clock, many = self._intake.clocks.cameras[self._camera], _TOLERATED * recent["received"]
        if recent["unusable"]:
            level = WARN if recent["used"] else ERROR
            return level, self._intake.tallies[self._camera].problem
        if clock.frozen:
            return WARN, "its stamps are zero or stand still; the time of arrival is used."
        if clock.correction:
            return WARN, (
                f"its clock is off by {-clock.correction:+.0f} s, which is removed as estimated. "
                "Synchronise the computers' clocks."
            )
        if recent["late"] > many:
            return WARN, (
                "its pictures come too late. If they are delayed, raise sync.deadline; if its "
                "clock is off, synchronise it or give it a `time_offset`."
            )
        if recent["unmatched"] and not recent["used"]:
            return WARN, "its pictures find too few partners. Check the other cameras and stamps."
        return (WARN, doubt) if (doubt := self._intake.inputs[self._camera].doubt) else (OK, "OK")
