"""One way to compile hot loops."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, TypeVar, cast

import numba
import numpy as np

from .jit_cache import SharedCache

#: Inside kernels, a plain literal compiles its callee anew and widens arithmetic to 64 bits.
#: So they pass NumPy's scalars, which these types admit.
Int = int | np.integer
Bool = bool | np.bool_

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function, inline: Literal["always", "never"]) -> _Function:
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", inline=inline)(function)
    # With nowhere to write, the kernel is compiled on every run.
    with suppress(RuntimeError):
        dispatcher._cache = SharedCache(function)
    return cast(_Function, dispatcher)


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return _compiled(function, "never")


def inline(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it, so that their loops can vectorise."""
    return _compiled(function, "always")
