"""Lays a folder out like a project's checkout, for code that finds files by their relative paths.

Synth loads a project in such a folder, and each task runs in one.
"""

from __future__ import annotations

import json
import os
import shutil
from importlib import metadata
from pathlib import Path

#: The folders of the conf archive: the configuration, and files by their paths in the project.
CONF, FILES = "conf", "files"
PRIVATE_ENV = "local"
#: Kedro reads the first of these that exists, whatever CONF_SOURCE is.
LOGGING_FILES = ("conf/logging.yml", "conf/logging.yaml")


def lay_out(
    unpacked: Path, folder: Path, package: str, conf_folder: str, source_folder: str
) -> Path:
    """Copies the conf archive's contents into ``folder``, and returns the conf folder."""
    outside = os.path.isabs(conf_folder) or ".." in Path(conf_folder).parts
    conf = folder / (CONF if outside else conf_folder)
    shutil.copytree(unpacked / CONF, conf, dirs_exist_ok=True)
    if (unpacked / FILES).is_dir():
        shutil.copytree(unpacked / FILES, folder, dirs_exist_ok=True)
    # A config loader that the project makes itself refuses to go without it.
    (conf / PRIVATE_ENV).mkdir(exist_ok=True)
    (folder / source_folder).mkdir(parents=True, exist_ok=True)
    settings = {
        "package_name": package,
        "project_name": package,
        "kedro_init_version": metadata.version("kedro"),
        "source_dir": source_folder,
    }
    lines = (f"{key} = {json.dumps(it, ensure_ascii=False)}\n" for key, it in settings.items())
    (folder / "pyproject.toml").write_text(f"[tool.kedro]\n{''.join(lines)}", encoding="utf-8")
    return conf
