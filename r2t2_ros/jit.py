"""One way to compile hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

#: Inside kernels, a plain literal compiles its callee anew and widens arithmetic to 64 bits.
#: So they pass NumPy's scalars, which these types admit.
Int = int | np.integer
Bool = bool | np.bool_

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it, so that their loops can vectorise."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
