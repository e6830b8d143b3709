"""Catching the InputWarnings of one thread, which `warnings.catch_warnings` cannot do."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from ..errors import InputWarning

_listener: ContextVar[Callable[[str], object] | None] = ContextVar("listener", default=None)


@contextmanager
def routed() -> Iterator[None]:
    """While this lasts, `sent_to` works in every thread. Other warnings are shown as before."""
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *more: Any, **named: Any) -> None:
            if issubclass(category, InputWarning) and (listener := _listener.get()):
                listener(str(message))
            else:
                usual(message, category, *more, **named)

        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = show
        yield


@contextmanager
def sent_to(listener: Callable[[str], object]) -> Iterator[None]:
    """Hand this thread's InputWarnings to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
