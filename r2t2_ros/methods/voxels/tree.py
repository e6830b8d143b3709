"""The decision tree that tells a person's blob from any other, and its file."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...io.text import read_text
from .blobs import FEATURES

SHIPPED = Path(__file__).with_name("tree.json")
FORMAT = "r2t2 person tree 1"
#: A verdict, or `{"feature": NAME, "limit": NUMBER, "below": Node, "above": Node}`.
Node = bool | dict[str, Any]
_DEEPEST = 32


def is_person(tree: Node, features: Sequence[float]) -> bool:
    """The verdict on one blob. A feature at its limit counts as below."""
    while isinstance(tree, dict):
        above = features[FEATURES.index(tree["feature"])] > tree["limit"]
        tree = tree["above" if above else "below"]
    return tree


def tree_text(tree: Node) -> str:
    """The content of a tree's file."""
    return json.dumps({"format": FORMAT, "tree": tree}, indent=2) + "\n"


def read_tree(path: Path) -> Node:
    """The tree in a file. Raises InputError if it is none."""
    text = read_text(path)
    try:
        content = json.loads(text)
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ValueError(f"its `format` is not '{FORMAT}'")
        _check(content.get("tree"), 0)
    except (ValueError, RecursionError, OverflowError) as error:
        raise InputError(
            f"{path} is not a tree for `voxels.tree`: {error}. Make one with `r2t2 train`."
        ) from None
    return content["tree"]


def _check(node: Any, depth: int) -> None:
    if isinstance(node, bool):
        return
    if depth > _DEEPEST:
        raise ValueError(f"it is more than {_DEEPEST} levels deep")
    if not isinstance(node, dict) or node.get("feature") not in FEATURES:
        raise ValueError(
            f"a node must be true, false, or have a `feature` of {', '.join(FEATURES)}"
        )
    if type(node.get("limit")) not in (int, float) or not math.isfinite(node["limit"]):
        raise ValueError(f"the `limit` on {node['feature']} is not a number")
    _check(node.get("below"), depth + 1)
    _check(node.get("above"), depth + 1)
