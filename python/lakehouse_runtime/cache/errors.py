"""The two halves of a cache, as the clean-up sees them. Times are seconds since the epoch."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Protocol

_CACHE_NAME = re.compile(r"(data_)?[0-9a-f]{32}")


def is_cache_name(name: str) -> bool:
    return _CACHE_NAME.fullmatch(name) is not None


class CacheError(Exception):
    """The clean-up could not do its work."""


class DataGoneError(Exception):
    """A table is listed, but its files no longer exist."""


@dataclass(frozen=True)
class TableDetail:
    created: float
    modified: float
    size: int


class Tables(Protocol):
    """The cache database."""

    def exists(self) -> bool: ...

    def names(self) -> list[str]: ...

    def detail(self, name: str) -> TableDetail | None:
        """None for a view or another format than Delta, which the library never writes."""

    def drop(self, name: str) -> None: ...


class Folders(Protocol):
    """The cache folder, with one subfolder of metadata for each table."""

    def create(self) -> None: ...

    def names(self) -> list[str]: ...

    def modified(self, name: str) -> float | None:
        """When a subfolder was last written to, or None if it has no file."""

    def remove(self, name: str) -> None:
        """Raises unless the subfolder is gone afterwards."""
