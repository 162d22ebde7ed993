"""Ships the files that a project reads from its conf or its source folder."""

from __future__ import annotations

import glob
import os
import posixpath
import re
from pathlib import Path
from typing import Any

from ..launcher.catalog import PATH_KEYS
from ..layout import PRIVATE_ENV
from .conf import StagedConf
from .entries import texts_in
from .literals import WAIVER

_MOST_MEBIBYTES = 100
_FILE_NAME = re.compile(r"""["'/]([\w-][\w. -]*\.\w+)["']""")
_NOT_DATA = re.compile(r"(^|/)(\.|__pycache__/)")


def _within(path: str, folder: str) -> bool:
    return f"{path}/".startswith(f"{folder}/")


def _with_folders(path: str) -> list[str]:
    """The path, and each folder that it is within."""
    parts = path.split("/")
    return ["/".join(parts[:end]) for end in range(1, len(parts) + 1)]


class Shipment:
    """``conf`` and ``code`` are folders of the project, with forward slashes."""

    def __init__(self, project: Path, conf: str, code: str, staged: StagedConf) -> None:
        self._project, self._conf, self._code, self._staged = project, conf, code, staged
        self._bytes = 0
        self._done: dict[str, str | None] = {}
        #: The paths in the source folder that tasks find beside them, and not in the data root.
        self.paths: set[str] = set()
        #: The paths that were looked for, which the cache watches.
        self.looked_for: set[str] = set()

    def add_datasets(
        self, entries: dict[str, Any], datasets: dict[str, dict[str, Any]], written: set[str]
    ) -> None:
        """Marks each dataset that is shipped, or says why it cannot be."""
        outputs = {
            posixpath.normpath(datasets[it].get("path", "/")) for it in written & {*datasets}
        }
        # Sets, since comparing each dataset with each output takes too long in a large catalog.
        around_outputs = {folder for it in outputs for folder in _with_folders(it)}
        plain = {name.partition("@")[0] for name in written}
        for name, entry in entries.items():
            dataset = datasets[name]
            own = posixpath.normpath(dataset.get("path", "/"))
            is_written = own in around_outputs or not outputs.isdisjoint(_with_folders(own))
            # Spark's workers cannot read a task's own folder.
            stays = dataset.get("spark") or is_written
            stays = stays or name.partition("@")[0] in plain or "checkpoint" in dataset
            if _within(own, self._conf):
                dataset["shipped"] = True
            for keys, text in texts_in(entry):
                path = posixpath.normpath(text.replace("\\", "/"))
                is_own = path == own
                if is_own and stays and (name in written or not _within(path, self._conf)):
                    continue
                problem = self._add(path, whole_folder=keys[-1] in PATH_KEYS)
                if problem:
                    dataset["unshippable"] = problem
                elif is_own and path in self.paths:
                    dataset["shipped"] = True
                elif is_own and _within(path, self._conf) and not self._files_at(path):
                    dataset["missing"] = True

    def add_named_in(self, parameters: dict[str, Any]) -> None:
        """A node may open a file that a parameter names. One that cannot be shipped is withheld."""
        for _, text in texts_in(parameters):
            self._add(posixpath.normpath(text), whole_folder=False)

    def add_named_in_code(self, code: str) -> None:
        """A registry or a node may open a file of the configuration by a name that it spells."""
        names = set(_FILE_NAME.findall(code))
        conf = self._project / self._conf
        for folder in (conf, *sorted(conf.iterdir())) if names else ():
            is_env = any(folder.glob("catalog*")) or any(folder.glob("parameters*"))
            other_env = is_env and f"{folder.name}/.keep" not in self._staged.texts
            if folder != conf and (other_env or folder.name == PRIVATE_ENV):
                continue
            for file in sorted(folder.glob("*" if folder == conf else "**/*")):
                if file.name in names:
                    self._add(f"{self._conf}/{file.relative_to(conf).as_posix()}", False)

    def _files_at(self, path: str) -> list[str]:
        root = glob.escape(str(self._project))
        pattern = os.path.join(root, glob.escape(path).replace("[*]", "*"))
        found = [*glob.glob(pattern), *glob.glob(os.path.join(pattern, "**"), recursive=True)]
        names = (
            Path(it).relative_to(self._project).as_posix() for it in found if os.path.isfile(it)
        )
        return sorted(it for it in names if it == path or not _NOT_DATA.search(it[len(path) :]))

    def _add(self, path: str, whole_folder: bool) -> str | None:
        in_conf = _within(path, self._conf)
        if "\n" in path or path.startswith("..") or not (in_conf or _within(path, self._code)):
            return None
        if not whole_folder and not os.path.isfile(self._project / path):
            return None
        self.looked_for.add(str(self._project / re.sub(r"/[^/]*\*.*", "", path)))
        files = self._files_at(path)
        if files and not in_conf:
            self.paths.add(path)
        problems = [self._add_file(it) for it in files]
        return next(filter(None, problems), None)

    def _add_file(self, name: str) -> str | None:
        if name not in self._done:
            self._done[name] = self._copy(name)
        return self._done[name]

    def _copy(self, name: str) -> str | None:
        staged, file = self._staged, self._project / name
        in_conf = posixpath.relpath(name, self._conf) if _within(name, self._conf) else None
        if in_conf and _within(in_conf, PRIVATE_ENV):
            return f"{name} is among one person's settings, which are never deployed. Move it"
        if staged.is_credentials(file, in_conf or file.name):
            return (
                f"{name} is named like a credentials file, and those are never deployed. Rename it"
            )
        if in_conf in staged.texts:
            return None
        size = file.stat().st_size
        if self._bytes + size > _MOST_MEBIBYTES * 2**20:
            return (
                f"with {name}, the files that ship pass {_MOST_MEBIBYTES} MiB. Move it under data/"
            )
        content = file.read_bytes()
        line = staged.secret_line(content, file)
        if line:
            return (
                f"{name}:{line} seems to hold a literal credential, which would be uploaded. Keep "
                f'it in a secret scope. If it is harmless, end the line with "# {WAIVER}"'
            )
        self._bytes += size
        staged.write(in_conf or name, content, in_conf=bool(in_conf))
        shown = f"{staged.shown_as}/{in_conf}"
        staged.withheld[:] = [it for it in staged.withheld if it["file"] != shown]
        return None
