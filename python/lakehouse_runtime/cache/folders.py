"""The cache folder, through dbutils. It has one subfolder of metadata for each table."""

from __future__ import annotations

from typing import Any

from .errors import CacheError

_MISSING = ("FileNotFoundException", "No such file or directory", "ResourceDoesNotExist")


class DbutilsFolders:
    """Hands dbutils the very text that writers give it, so that both mean the same place."""

    def __init__(self, fs: Any, root: str) -> None:
        self._fs = fs
        self._root = root

    def create(self) -> None:
        self._fs.mkdirs(self._root)

    def names(self) -> list[str]:
        entries = self._list(self._root) or []
        return [entry.name[:-1] for entry in entries if entry.name.endswith("/")]

    def modified(self, name: str) -> float | None:
        """When a subfolder was last written to, or None if it has no file."""
        entries = self._list(self._root + name) or []
        return max((entry.modificationTime / 1000 for entry in entries), default=None)

    def remove(self, name: str) -> None:
        """Raises unless the subfolder is gone afterwards."""
        path = self._root + name
        if self._list(path) is None:
            return
        self._fs.rm(path, True)
        if self._list(path):
            raise CacheError(f"{path} could not be removed")

    def _list(self, path: str) -> list[Any] | None:
        """None if the folder is missing. Any other failure must not pass for an empty folder."""
        try:
            return list(self._fs.ls(path))
        except Exception as error:
            if any(sign in f"{type(error).__name__} {error}" for sign in _MISSING):
                return None
            raise
