"""Nested dictionaries, addressed by a path of keys."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any


def value_at(tree: Any, path: Sequence[str]) -> Any:
    for key in path:
        tree = tree.get(key) if isinstance(tree, Mapping) else None
    return tree


def with_value(tree: Any, path: Sequence[str], value: Any) -> Any:
    """A copy of ``tree`` that has ``value`` at ``path``, and keeps everything beside it."""
    if not path:
        return value
    branches = dict(tree) if isinstance(tree, Mapping) else {}
    branches[path[0]] = with_value(branches.get(path[0]), path[1:], value)
    return branches


def walk(tree: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value at any depth by its dotted name, a map before what it holds."""
    for key, value in tree.items():
        yield f"{prefix}{key}", value
        if isinstance(value, dict):
            yield from walk(value, f"{prefix}{key}.")
