"""Where a live camera is found without ROS, and keeping its password out of sight."""

import os
import re
import warnings
from dataclasses import dataclass
from urllib.parse import quote

from ..errors import InputError, InputWarning

_ADDRESS = re.compile(r"(rtsps?|https?)://.*|/dev/(video\d|v4l/).*|\$\{\w+\}", re.IGNORECASE)
_VARIABLE = re.compile(r"\$\{(\w+)\}|\$([A-Z_][A-Z0-9_]*)\b")
#: After the user's name, or as a parameter, which some makes of camera put into the path.
_PASSWORD = re.compile(
    r"(://[^\s/:]*:)([^\n]+)(?=@)|((?:pass(?:word|wd)?|pwd|pw|token|key|secret|auth)=)([^&;\s]+)",
    re.IGNORECASE,
)


@dataclass(frozen=True, repr=False)
class Address:
    """That of an RTSP or HTTP stream, or of a USB camera. It prints without its password."""

    text: str  #: As in the scene file, where `${NAME}` stands for a variable of the environment.

    @classmethod
    def parse(cls, text: str) -> "Address | None":
        """The address, or None if the text is a path."""
        return cls(text.strip()) if _ADDRESS.fullmatch(text.strip()) else None

    def __repr__(self) -> str:
        return hide_passwords(self.text)

    def expanded(self) -> str:
        """With the variables filled in. It is for connecting, and must never be shown."""

        def value(variable: re.Match[str]) -> str:
            name = variable[1] or variable[2]
            if name in os.environ:  # A password may hold the characters that divide an address.
                return quote(os.environ[name], ":") if variable.start() else os.environ[name]
            if variable[1] or variable[0] in _passwords(self.text):
                raise InputError(f"{self} needs the environment variable {name}. Set it.")
            return variable[0]

        return _VARIABLE.sub(value, self.text)

    def without_password(self, camera: str) -> str:
        """The text for a new file, with a variable in place of a password that was typed in."""
        name = f"{camera.upper()}_PASSWORD"
        text = _replaced(self.text, f"${{{name}}}")
        if text != self.text:
            message = f"the password of {self} is not written. Set the variable {name} to it."
            warnings.warn(message, InputWarning, stacklevel=2)
        return text


def hide_passwords(text: str) -> str:
    """Any text, with stars in place of the passwords in its addresses."""
    return _replaced(text, "***")


def _passwords(text: str) -> list[str]:
    return [found[2] or found[4] for found in _PASSWORD.finditer(text)]


def _replaced(text: str, stand_in: str) -> str:
    def hidden(found: re.Match[str]) -> str:
        named = _VARIABLE.fullmatch(found[2] or found[4])
        return found[0] if named else (found[1] or found[3]) + stand_in

    return _PASSWORD.sub(hidden, text)
