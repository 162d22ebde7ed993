"""Decides which cache entries go, and removes them in the order that is safe for a reader."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from .errors import CacheError, DataGoneError
from .folders import DbutilsFolders
from .tables import SparkTables

_CACHE_NAME = re.compile(r"(data_)?[0-9a-f]{32}")
DAY = 86_400
# An overwrite keeps a table's creation time, so an old table may be in use by a writer.
QUIET_SECONDS = 3_600


@dataclass
class Outcome:
    tables: list[str] = field(default_factory=list)
    orphans: list[str] = field(default_factory=list)
    freed: int = 0
    kept: int = 0
    failures: dict[str, str] = field(default_factory=dict)


def size_text(size: float) -> str:
    for unit in ("B", "kB", "MB", "GB"):
        if size < 1000:
            return f"{size:.0f} B" if unit == "B" else f"{size:.1f} {unit}"
        size /= 1000
    return f"{size:.1f} TB"


@dataclass
class Cleanup:
    tables: SparkTables
    folders: DbutilsFolders
    now: float
    retention_days: float
    dry_run: bool
    outcome: Outcome = field(default_factory=Outcome)

    def run(self) -> Outcome:
        # Metadata first: a writer makes the table before it, so none is wrongly seen as an orphan.
        folders = set(filter(_CACHE_NAME.fullmatch, self.folders.names()))
        tables = set(filter(_CACHE_NAME.fullmatch, self.tables.names()))
        for name in sorted(tables):
            self._attempt(self._clean_table, name)
        for name in sorted(folders - tables):
            self._attempt(self._clean_orphan, name)
        if not self.dry_run:
            for name in sorted(set(self.outcome.tables) & set(self.tables.names())):
                self._attempt(self._check_gone, name)
        return self.outcome

    def _attempt(self, step: Callable[[str], None], name: str) -> None:
        try:
            step(name)
        except Exception as error:
            reason = (str(error).strip() or type(error).__name__).splitlines()[0]
            self.outcome.failures[name] = reason
            print(f"failed on {name}: {reason}")

    def _is_quiet(self, written: float | None) -> bool:
        return written is None or self.now - written > QUIET_SECONDS

    def _expiry(self, name: str) -> tuple[str, int] | None:
        """Why a table goes and the bytes that frees, or None if it stays."""
        try:
            detail = self.tables.detail(name)
        except DataGoneError:
            return (
                ("its files are gone", 0) if self._is_quiet(self.folders.modified(name)) else None
            )
        if detail is None or self.now - detail.created <= self.retention_days * DAY:
            return None
        if not (self._is_quiet(detail.modified) and self._is_quiet(self.folders.modified(name))):
            print(f"kept {name}: it was written to within the last hour")
            return None
        age = (self.now - detail.created) / DAY
        return f"{age:.1f} days old, {size_text(detail.size)}", detail.size

    def _clean_table(self, name: str) -> None:
        expiry = self._expiry(name)
        if expiry is None:
            self.outcome.kept += 1
            return
        if not self.dry_run:
            # Metadata without its table makes the library skip this entry for ever.
            self.folders.remove(name)
            self.tables.drop(name)
            # A writer may have put the metadata back in between.
            self.folders.remove(name)
        reason, size = expiry
        self.outcome.tables.append(name)
        self.outcome.freed += size
        self._report(f"{name}: {reason}")

    def _clean_orphan(self, name: str) -> None:
        if not self._is_quiet(self.folders.modified(name)):
            return
        if not self.dry_run:
            self.folders.remove(name)
        self.outcome.orphans.append(name)
        self._report(f"{name}: metadata without a table")

    def _check_gone(self, name: str) -> None:
        # A writer may have made the table anew, which is no failure.
        if self._expiry(name) is not None:
            raise CacheError("it is still there after DROP TABLE")

    def _report(self, what: str) -> None:
        print(f"{'would remove' if self.dry_run else 'removed'} {what}")
