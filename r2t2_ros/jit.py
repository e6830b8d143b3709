"""One way to compile hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return cast(_Function, numba.njit(**_OPTIONS)(function))


def inline(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it, so that their loops can vectorise."""
    return cast(_Function, numba.njit(inline="always", **_OPTIONS)(function))
