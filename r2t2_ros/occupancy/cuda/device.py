"""The GPU, through the few CuPy calls that the back end needs."""

from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ...volume import WORD
from ..boxes import CELL, COUNT_BITS, EDGE_BITS, LEVELS
from ..projection import BLOCK, PIXEL_SHIFT
from ..rules import FILLED, LABEL_SHIFT

PATCH = 16  #: Columns along each side of a patch, the unit in which the density is taken.
#: The tallies hold the length of each level's list of nodes, of the roots, and then these two.
PATCH_TALLY, COLUMN_TALLY = LEVELS + 1, LEVELS + 2
_CONSTANTS = {
    "BLOCK": BLOCK,
    "CELL": CELL,
    "COLUMN_TALLY": COLUMN_TALLY,
    "COUNT_BITS": COUNT_BITS,
    "EDGE_BITS": EDGE_BITS,
    "FILLED": FILLED,
    "LABEL_SHIFT": LABEL_SHIFT,
    "LEVELS": LEVELS,
    "PATCH": PATCH,
    "PATCH_TALLY": PATCH_TALLY,
    "PIXEL_SHIFT": PIXEL_SHIFT,
    "WORD": WORD,
}
OPTIONS = tuple(f"-D{name}={value}" for name, value in _CONSTANTS.items())
_THREADS, _GROUPS_PER_PROCESSOR = 128, 8


def source() -> str:
    """All kernels as one text."""
    folder = files("r2t2_ros.occupancy.cuda")
    return "".join((folder / f"{name}.cu").read_text() for name in ("common", "hull", "density"))


class Mirror:
    """An array on the device, and its twin in pinned memory that transfers go through."""

    def __init__(self, host: np.ndarray, device: Any) -> None:
        self.host, self.device = host, device

    def send(self) -> None:
        """Start the copy to the device. Leave `host` alone until something has been fetched."""
        self.device.set(self.host)

    def fetch(self, count: int) -> np.ndarray:
        """A copy of the first entries, once all earlier work is done."""
        if count:
            self.device[:count].get(out=self.host[:count])
        return self.host[:count].copy()


class Device:
    """CuPy's current GPU. All work goes in order through its current stream."""

    def __init__(self) -> None:
        import cupy
        import cupyx

        self._cupy, self._empty_pinned = cupy, cupyx.empty_pinned
        properties = cupy.cuda.runtime.getDeviceProperties(cupy.cuda.runtime.getDevice())
        self.name: str = properties["name"].decode()
        self._groups = properties["multiProcessorCount"] * _GROUPS_PER_PROCESSOR
        self._module = cupy.RawModule(code=source(), options=OPTIONS)
        self._kernels: dict[str, Any] = {}

    def zeros(self, shape: tuple[int, ...], dtype: DTypeLike) -> Any:
        """A new array on the device."""
        return self._cupy.zeros(shape, dtype)

    def keep(self, array: np.ndarray) -> Any:
        """A copy that stays on the device."""
        return self._cupy.asarray(np.ascontiguousarray(array))

    def mirror(self, shape: tuple[int, ...], dtype: DTypeLike) -> Mirror:
        """A new array of zeros for something that travels at every step."""
        host = self._empty_pinned(shape, dtype)
        host[...] = 0
        return Mirror(host, self.zeros(shape, dtype))

    def launch(self, name: str, *arguments: Any) -> None:
        """Queue a kernel. Python's integers are passed as C's `int`."""
        if name not in self._kernels:
            self._kernels[name] = self._module.get_function(name)
        passed = tuple(
            a.device if isinstance(a, Mirror) else np.int32(a) if isinstance(a, int) else a
            for a in arguments
        )
        self._kernels[name]((self._groups,), (_THREADS,), passed)
