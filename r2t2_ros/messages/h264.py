"""Noticing a lost packet of H.264, after which FFmpeg gives smeared pictures without a word.

Each slice counts the reference pictures before it in `frame_num` (ITU-T H.264, section 7.3).
"""

import re
from contextlib import suppress

_SLICE, _KEY_SLICE, _SEQUENCE_PARAMETERS = 1, 5, 7
_BASIC_PROFILES = (66, 77, 88)  # These state no chroma format.
_HEAD = 32  # bytes of a unit, which hold all that is read


class FrameCounter:
    """Follows one stream in Annex B form."""

    def __init__(self) -> None:
        self._width = 0  #: The bits of `frame_num`; 0 while unknown.
        self._latest = 0  #: That of the latest reference picture.

    def is_after_gap(self, packet: bytes) -> bool:
        """Whether a reference picture is missing between the previous packet and this one."""
        with suppress(ValueError, IndexError):  # What cannot be parsed is left to the decoder.
            for start in re.finditer(b"\0\0\1", packet):
                unit = packet[start.end() : start.end() + _HEAD].replace(b"\0\0\3", b"\0\0")
                kind, bits = unit[0] & 0x1F, _Bits(unit[1:])
                if kind == _SEQUENCE_PARAMETERS:
                    self._width = _frame_num_width(bits)
                elif kind in (_SLICE, _KEY_SLICE) and self._width:
                    bits.skip_codes(3)
                    number = bits.fixed(self._width)
                    step = (number - self._latest) % (1 << self._width)
                    self._latest = number if unit[0] & 0x60 else self._latest
                    return kind == _SLICE and step > 1
        return False


class _Bits:
    def __init__(self, data: bytes) -> None:
        self._bits = "".join(f"{byte:08b}" for byte in data)

    def fixed(self, count: int) -> int:
        taken, self._bits = self._bits[:count], self._bits[count:]
        return int(taken, 2)

    def code(self) -> int:
        """An unsigned exponential Golomb code."""
        return self.fixed(2 * self._bits.index("1") + 1) - 1

    def skip_codes(self, count: int) -> None:
        for _ in range(count):
            self.code()


def _frame_num_width(bits: _Bits) -> int:
    """From a sequence parameter set. 0 for the rare ones with colour planes or scaling lists."""
    profile = bits.fixed(24) >> 16
    bits.skip_codes(1)
    if profile not in _BASIC_PROFILES:
        planes = bits.code() == 3 and bits.fixed(1)
        bits.skip_codes(2)
        if planes or bits.fixed(2) & 1:
            return 0
    return min(bits.code() + 4, 16)
