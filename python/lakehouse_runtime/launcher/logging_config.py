"""A task's logging: the project's ``conf/logging.yml``, made fit for a task's log."""

from __future__ import annotations

import importlib
import json
import os
from pathlib import Path
from typing import Any

from ..layout import LOGGING_FILES

_CONSOLE = {
    "class": "logging.StreamHandler",
    "formatter": "lakehouse",
    "stream": "ext://sys.stdout",
}
_FORMATTER = {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}


def start_logging(folder: Path, package_name: str) -> None:
    """Imports Kedro, which sets logging up. The task works in ``folder``, as do its log files."""
    if "KEDRO_LOGGING_CONFIG" in os.environ:
        return
    file = folder.parent / "logging.yml"
    os.environ["KEDRO_LOGGING_CONFIG"] = str(file)

    def start(config: dict[str, Any]) -> None:
        file.write_text(json.dumps(_for_a_task(config, folder), default=str))
        importlib.import_module("kedro.framework.project")

    own = _of_project(folder)
    if own:
        try:
            return start(own)
        except Exception as error:
            # Such as for a handler that the job does not install. The nodes can run without.
            print(f"conf/logging.yml does not apply: {error.__cause__ or error}")
    start(
        {
            "version": 1,
            "disable_existing_loggers": False,
            "handlers": {"console": _CONSOLE},
            "loggers": {"kedro": {"level": "INFO"}, package_name: {"level": "INFO"}},
            "root": {"handlers": ["console"]},
        }
    )


def _for_a_task(config: dict[str, Any], folder: Path) -> dict[str, Any]:
    handlers = config.get("handlers") or {}
    return {
        **config,
        "formatters": {**(config.get("formatters") or {}), "lakehouse": _FORMATTER},
        "handlers": {name: _adapted(handler, folder) for name, handler in handlers.items()},
    }


def _of_project(folder: Path) -> dict[str, Any] | None:
    import yaml

    for name in LOGGING_FILES:
        if (folder / name).is_file():
            return dict(yaml.safe_load((folder / name).read_text(encoding="utf-8")))
    return None


def _adapted(handler: dict[str, Any], folder: Path) -> dict[str, Any]:
    # Rich wraps and colours lines, which garbles a task's log.
    if str(handler.get("class")).endswith("RichHandler"):
        kept = {key: it for key, it in handler.items() if key in ("level", "filters", "formatter")}
        return {**_CONSOLE, **kept}
    if "filename" in handler and not _can_write_in((folder / handler["filename"]).parent):
        return {"class": "logging.NullHandler"}
    return handler


def _can_write_in(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
