"""One way to compile hot loops."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

from .errors import InputWarning
from .jit_cache import cache_folder

#: Inside kernels, a plain literal compiles its callee anew and widens arithmetic to 64 bits.
#: So they pass NumPy's scalars, which these types admit.
Int = int | np.integer
Bool = bool | np.bool_

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _compiled(function: _Function, **options: Any) -> _Function:
    folder = cache_folder(function.__module__)
    compiler = numba.njit(nogil=True, error_model="numpy", cache=folder is not None, **options)
    # Numba reads this setting as it decorates. The user's own kernels keep theirs.
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        compiled = compiler(function)
    finally:
        config.CACHE_DIR = usual
    _survive_full_disk(compiled)
    return cast(_Function, compiled)


def _survive_full_disk(compiled: Any) -> None:
    """Let a kernel run although it cannot be saved. Numba has no setting for this."""
    if store := getattr(compiled, "_cache", None):
        save = store.save_overload

        def save_or_warn(*arguments: Any) -> None:
            try:
                save(*arguments)
            except OSError as error:
                warnings.warn(
                    f"cannot keep compiled kernels in {Path(store.cache_path).parents[1]}: "
                    f"{error.strerror}. Each run compiles them anew, until there is room or "
                    "NUMBA_CACHE_DIR names another folder.",
                    InputWarning,
                    stacklevel=1,
                )

        store.save_overload = save_or_warn


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL while running."""
    return _compiled(function)


def leaf(function: _Function) -> _Function:
    """A kernel that makes no array, and so need not count references to those that it is given.

    Where small arrays are passed around in a loop, that counting can take half of the time.
    """
    return _compiled(function, _nrt=False)


def inline(function: _Function) -> _Function:
    """Compile a small helper into the kernels that call it, so that their loops can vectorise."""
    return _compiled(function, inline="always")


def read_only(array: np.ndarray) -> np.ndarray:
    """A contiguous view that cannot be written. Numba would compile for each kind of array."""
    view = np.ascontiguousarray(array).view()
    view.setflags(write=False)
    return view


@kernel
def load_runtime() -> None:
    """A first kernel takes Numba half a second to load. Nodes spend it before the first picture."""
