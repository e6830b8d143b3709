"""The two ways in which this package complains about its input."""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, key or camera, and the remedy."""


class InputWarning(UserWarning):
    """Input that is doubtful or partly lost, but can still be used."""
