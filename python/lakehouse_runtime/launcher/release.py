"""The release file, which ``lib/kedro/release.ts`` describes, and the uploads that go with it."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import posixpath
import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..paths import local_path
from .errors import LaunchError

_FORMAT = 1


@dataclass(frozen=True)
class Release:
    """The file's keys in snake case, with the uploads beside it read."""

    job: str
    package_name: str
    code_hash: str
    commit: str | None
    pipeline: str
    env: str
    conf_archive: bytes
    runner: str
    variables: dict[str, str | dict[str, str]]
    credentials: list[dict[str, Any]]
    parameters: dict[str, str]
    tasks: dict[str, list[str]]
    opening_task: str
    environment: str | None = None
    data_root: str | None = None
    unselected_nodes: Sequence[str] = ()
    runtime_parameters: dict[str, str] = field(default_factory=dict)
    saved_versions: Sequence[str] = ()
    loaded_versions: Sequence[str] = ()
    conf_folder: str = "conf"
    source_folder: str = "src"
    shipped_paths: Sequence[str] = ()
    locates_itself: bool = False

    @classmethod
    def read(cls, path: str) -> Release:
        content = json.loads(_required_upload(path))
        if content.get("format") != _FORMAT:
            raise LaunchError(
                f"{path} is of another version of cdktf-lakehouse than the lakehouse_runtime that "
                "is installed. Restart the cluster, or deploy again."
            )
        folder = posixpath.dirname(path)
        conf_path = posixpath.normpath(posixpath.join(folder, content["confArchive"]))
        commit = _upload(posixpath.join(folder, "commit.txt")) or b""
        given = {re.sub("([A-Z])", r"_\1", key).lower(): it for key, it in content.items()}
        given["commit"] = commit.decode().partition("\n")[0].strip() or None
        given["conf_archive"] = _required_upload(conf_path)
        return cls(**{it.name: given[it.name] for it in fields(cls) if it.name in given})

    def nodes_of(self, task: str) -> list[str]:
        # Kedro would take an empty list for the whole pipeline.
        if not self.tasks.get(task):
            raise LaunchError(
                f"The release has no nodes for the task {task!r}. "
                f"Its tasks are {', '.join(self.tasks)}."
            )
        return self.tasks[task]


def _required_upload(path: str) -> bytes:
    content = _upload(path)
    if content is None:
        raise LaunchError(
            f"{path} does not exist. A deploy may have replaced this release while the job was "
            "running: start a new run."
        )
    return content


def _upload(path: str) -> bytes | None:
    """Reads an upload and keeps a copy, which later tasks use if a deploy removes the file."""
    copy = _copy_of(path)
    try:
        content = Path(local_path(path)).read_bytes()
    except FileNotFoundError:
        return copy.read_bytes() if copy and copy.exists() else None
    if copy:
        with contextlib.suppress(OSError):
            partial = copy.with_suffix(f".{os.getpid()}")
            partial.write_bytes(content)
            partial.replace(copy)
    return content


def _copy_of(path: str) -> Path | None:
    if not hasattr(os, "getuid"):
        return None
    folder = Path(tempfile.gettempdir(), f"lakehouse-releases-{os.getuid()}")
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        ours = folder.lstat().st_uid == os.getuid()
    except OSError:
        return None
    return folder / hashlib.sha256(path.encode()).hexdigest() if ours else None
