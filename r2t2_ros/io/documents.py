"""XML, YAML, JSON and TOML as plain trees, within limits. All raise ValueError."""

import json
import re
import sys
from typing import Any
from xml.etree import ElementTree

import yaml

MAX_DEPTH = 32
MAX_VALUES = 1_000_000
_TOO_DEEP = f"it is nested more than {MAX_DEPTH} levels deep, which is the limit."
# This loader ignores tags and leaves every scalar as text: nothing is built, and 007 stays a name.
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def check_yaml_limits(text: str) -> None:
    """Refuse YAML that is too deep, or too large once its aliases are written out."""
    total, sizes = 0, {}
    starts: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _LOADER):
        if isinstance(event, yaml.CollectionStartEvent):
            starts.append((event.anchor, total))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = starts.pop()
            sizes[anchor] = total - start
        elif isinstance(event, yaml.AliasEvent):
            total += sizes.get(event.anchor, 0)
        total += 1
        if len(starts) > MAX_DEPTH:
            raise ValueError(_TOO_DEEP)
        if total > MAX_VALUES:
            raise ValueError(f"it holds more than {MAX_VALUES:,} values, which is the limit.")


def load_yaml(text: str) -> Any:
    """The first document of a YAML file, OpenCV's dialect included."""
    text = re.sub(r"\A\s*%YAML.*", "", text)
    try:
        check_yaml_limits(text)
        return next((tree for tree in yaml.load_all(text, _LOADER) if tree), None)
    except yaml.MarkedYAMLError as error:
        line = f" in line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"its YAML is broken{line}: {error.problem}.") from None
    except yaml.YAMLError:
        raise ValueError("it holds characters that YAML forbids.") from None


def load_json(text: str) -> Any:
    """The content of a JSON file."""
    try:
        return json.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise ValueError(f"its JSON is broken in line {error.lineno}: {error.msg}.") from None


def load_toml(text: str) -> Any:
    """The content of a TOML file."""
    if sys.version_info >= (3, 11):
        import tomllib
    else:
        import tomli as tomllib
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"its TOML is broken: {error}.") from None


def load_xml(text: str) -> ElementTree.Element:
    """The root of an XML file."""
    if "<!ENTITY" in text:
        raise ValueError("it declares XML entities, which are not read. Write the values out.")
    try:
        return ElementTree.fromstring(text.strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"its XML is broken: {error}.") from None


def xml_tree(element: ElementTree.Element, depth: int = 0) -> Any:
    """An OpenCV FileStorage element as text, a list or a mapping."""
    if depth > MAX_DEPTH:
        raise ValueError(_TOO_DEEP)
    children = [(child.tag, xml_tree(child, depth + 1)) for child in element]
    if not children:
        return (element.text or "").strip().strip('"')
    return [tree for _, tree in children] if children[0][0] == "_" else dict(children)
