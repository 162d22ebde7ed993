"""Adapts a project's catalog to one task."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

#: The keys whose relative values Kedro takes to start at the project's folder, at any depth.
PATH_KEYS = ("filepath", "path", "filename")


def credential_keys(entry: Any, under: str = "credentials") -> set[str]:
    if not isinstance(entry, Mapping):
        return set()
    key = entry.get(under)
    own = {key} if isinstance(key, str) else set()
    return own.union(*(credential_keys(it, under) for it in entry.values()))


def without_unreachable(
    catalog: Mapping[str, Any], credentials: Mapping[str, Any], used: Collection[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Kedro refuses a catalog with a missing credentials key, even on an entry that is not used.

    Such entries are left out. A factory may serve other names, so it gets empty credentials.
    """
    kept: dict[str, Any] = {}
    empty: dict[str, Any] = {}
    for name, entry in catalog.items():
        missing = credential_keys(entry) - set(credentials)
        if "{" in name:
            empty.update({key: {} for key in missing})
        elif missing and name not in used:
            continue
        kept[name] = entry
    return kept, {**empty, **credentials}


def with_shipped_paths(entry: Any, shipped: Sequence[tuple[str, Path]], folder: Path) -> Any:
    """Points paths such as ``conf/base/query.sql`` at the release's copy, and not at the data root.

    ``shipped`` pairs each file or folder of the project with its copy. ``folder`` is the task's.
    """
    if not isinstance(entry, Mapping):
        return entry
    return {
        key: _located(_from_project(value, folder), shipped)
        if key in PATH_KEYS and isinstance(value, str)
        else with_shipped_paths(value, shipped, folder)
        for key, value in entry.items()
    }


def _from_project(given: str, folder: Path) -> str:
    """A path that a resolver starts at the project's folder is like a relative one."""
    start = f"{folder.as_posix()}/"
    path = posixpath.normpath(given.replace("\\", "/"))
    is_data = path.startswith(f"{start}data/")
    if path.startswith(start) and (is_data or not Path(path).exists()):
        return path[len(start) :]
    return given


def _located(given: str, shipped: Sequence[tuple[str, Path]]) -> str:
    path = posixpath.normpath(given.replace("\\", "/"))
    # A factory's path still has its placeholders. One that starts with one may lead anywhere.
    pattern = ".+".join(map(re.escape, re.split(r"(?<!^)\{[^}]*\}", path)))
    for name, copy in shipped:
        if f"{path}/".startswith(f"{name}/"):
            return copy.as_posix() + path[len(name) :]
        if re.fullmatch(pattern, name) and copy.as_posix().endswith(name):
            return copy.as_posix()[: -len(name)] + path
    return given
