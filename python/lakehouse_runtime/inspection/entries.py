"""Reads parts of a resolved catalog entry."""

from __future__ import annotations

import posixpath
from collections.abc import Iterator, Mapping
from typing import Any

from ..nested import value_at, walk

# Kedro looks credentials up as it reads a catalog. Under another key it leaves them alone.
CREDENTIALS_KEY = "lakehouse_credentials_key"


def type_of(entry: Any) -> str:
    kind = entry.get("type", "") if isinstance(entry, dict) else entry
    return f"{kind.__module__}.{kind.__name__}" if isinstance(kind, type) else str(kind)


def class_of(entry: Any) -> str:
    return type_of(entry).rpartition(".")[2].lower()


def section(entry: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    inner = value_at(entry, keys)
    return inner if isinstance(inner, dict) else {}


def texts_in(value: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], str]]:
    """Each text within, with the keys that lead to it. Credentials and notes are left out."""
    if isinstance(value, str):
        yield keys, value
    elif isinstance(value, dict):
        for key, inner in value.items():
            if key not in ("credentials", "metadata", CREDENTIALS_KEY):
                yield from texts_in(inner, (*keys, str(key)))
    elif isinstance(value, list):
        for inner in value:
            yield from texts_in(inner, keys)


def leaves_of(tree: dict[Any, Any]) -> Iterator[tuple[str, Any]]:
    """Each value that is no map, by its dotted name, unless the last part of that starts with _."""
    for name, value in walk(tree):
        if not (isinstance(value, dict) and value) and not name.rpartition(".")[2].startswith("_"):
            yield name, value


def from_folders(value: Any, folders: tuple[str, ...]) -> Any:
    """``value``, with each path that is in one of ``folders`` made relative to it."""
    if isinstance(value, dict):
        return {key: from_folders(it, folders) for key, it in value.items()}
    if not isinstance(value, str):
        return value
    path = posixpath.normpath(value.replace("\\", "/"))
    return next((path[len(it) + 1 :] for it in folders if path.startswith(f"{it}/")), value)
