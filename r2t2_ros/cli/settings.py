"""`r2t2 settings`."""

from typing import Annotated

import typer

from ..settings import declarations
from ..settings.declare import Declaration
from ..settings.methods import METHODS

_INTRODUCTION = """\
# Settings

One set of defaults serves every scene. To change a setting, use any of:

| Where | How |
|---|---|
| Command line | `--set tracking.max_speed=8` |
| Scene file | `settings: {tracking: {max_speed: 8}}` |
| Python | `load_scene(path, settings={"tracking.max_speed": 8})` |
| ROS 2 | The parameter `tracking.max_speed`. Those marked live can change while a node runs. |

`r2t2 settings --markdown` writes this page."""


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value))
    if isinstance(value, float):
        return f"{value:g}"
    return str(value).lower() if isinstance(value, bool) else str(value) or '""'


def _allowed(declared: Declaration) -> str:
    if declared.limits:
        return " to ".join(f"{limit:.10g}" for limit in declared.limits)
    return ", ".join(declared.choices)


def _page() -> str:
    lines, group = [_INTRODUCTION], ""
    for key, declared in declarations().items():
        if key.split(".")[0] != group:
            group = key.split(".")[0]
            lines += ["", f"## {group}", "", "| Key | Default | Allowed | Live | Meaning |"]
            lines.append("|---" * 5 + "|")
        live = "yes" if declared.live else ""
        cells = f"`{key}`", _text(declared.default), _allowed(declared), live, declared.meaning
        lines.append(f"| {' | '.join(cells)} |")
    lines += ["", "## Defaults that a method changes", "", "| Method | Settings |", "|---|---|"]
    for name, method in METHODS.items():
        if method.preset:
            changes = ", ".join(f"`{key}={_text(value)}`" for key, value in method.preset.items())
            lines.append(f"| `{name}` | {changes} |")
    return "\n".join(lines)


def settings(
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the reference page.")] = False,
) -> None:
    """List every setting with its default and meaning."""
    if markdown:
        print(_page())
        return
    for key, declared in declarations().items():
        allowed = f"  ({_allowed(declared)})" if _allowed(declared) else ""
        print(f"{key} = {_text(declared.default)}{allowed}\n    {declared.meaning}")
