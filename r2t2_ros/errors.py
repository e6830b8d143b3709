"""The two ways in which this package complains about its input."""

import warnings
from collections.abc import Callable
from typing import Any

BAD_INPUT = 2  #: The exit status of a program that met an InputError.


class InputError(ValueError):
    """Input that cannot be used. The message names the file, key or camera, and the remedy."""


class InputWarning(UserWarning):
    """Input that is doubtful or partly lost, but can still be used."""


def show_input_warnings(say: Callable[[str], object]) -> None:
    """Have `say` show each InputWarning, without the place in the source. For programs only."""
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            say(str(message))
        else:
            usual(message, category, *where, **more)

    warnings.showwarning = show
