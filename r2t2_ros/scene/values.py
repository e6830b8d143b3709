"""Checked reading of the plain values in a YAML file. Errors name the key; callers add the file."""

import math
from collections.abc import Collection, Hashable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from ..errors import InputError
from ..text import read_text


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, of which PyYAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> Any:
    """The content of a YAML file."""
    try:
        return yaml.load(read_text(path), _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}. Mend the YAML there.") from None
    except (yaml.YAMLError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path} is not YAML. Give a scene file.") from None


def mapping(value: Any, where: str, keys: Collection[str] | None = None) -> dict[str, Any]:
    """A mapping with no key but `keys`. Keys without a value are left out."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be a mapping (`key: value`), not {value!r:.40}.")
    for key in value:
        if keys is not None and key not in keys:
            near = get_close_matches(str(key).lower(), list(keys), n=1)
            remedy = f"did you mean '{near[0]}'?" if near else f"use {', '.join(keys)}."
            raise InputError(f"{where} has an unknown key '{key}'; {remedy}")
    return {str(key): item for key, item in value.items() if item is not None}


def sequence(value: Any, where: str) -> list[Any]:
    """A list."""
    if not isinstance(value, list):
        raise InputError(f"{where} must be a list, not {value!r:.40}.")
    return value


def number(value: Any, where: str) -> float:
    """A finite number. Text is accepted too, since YAML takes 1e-3 for text."""
    try:
        if math.isfinite(float(str(value))):
            return float(str(value))
    except ValueError:
        pass
    raise InputError(f"{where} must be a number such as 1.5, not {value!r:.40}.")


def pair(value: Any, where: str) -> tuple[float, float]:
    """Two numbers."""
    if not isinstance(value, list) or len(value) != 2:
        raise InputError(f"{where} must be two numbers such as [0, 1.5], not {value!r:.40}.")
    return number(value[0], where), number(value[1], where)


def choice(value: Any, where: str, options: Collection[str]) -> str:
    """One of some words, in any case."""
    word = str(value).strip().lower()
    if word not in options:
        raise InputError(f"{where} cannot be {value!r:.40}; use {', '.join(options)}.")
    return word


def flag(value: Any, where: str) -> bool:
    """True or false."""
    return choice(value, where, ("true", "false")) == "true"
