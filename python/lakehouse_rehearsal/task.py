"""Calls a task's code as Databricks does.

python -m lakehouse_rehearsal.task REQUEST_FILE

The request is a ``TaskRequest`` of ``cli/rehearse/launch.ts``. The outcome is written beside it.
"""

from __future__ import annotations

import importlib
import json
import os
import re
import sys
import tokenize
import traceback
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from .databricks import DBUtils
from .errors import CannotRehearse, Denied
from .grants import check_path, check_secret, denials_in
from .late_writes import watching_writes
from .namespace import execute, given_names, main_namespace
from .notebook import run_notebook
from .sandbox import Sandbox
from .supplied import missed_packages
from .tracking import open_store

_LONGEST_MESSAGE = 25
_ABOUT_IMPORTS = re.compile(r"ImportError|ModuleNotFound|install|a typo|failed to import")


def run_wheel(package: str, entry_point: str, arguments: Sequence[str]) -> None:
    sys.argv = [package, *arguments]
    try:
        entries = list(metadata.distribution(package).entry_points)
    except metadata.PackageNotFoundError:
        entries = []
    entry = next((it for it in entries if it.name == entry_point), None)
    function = entry.load() if entry else getattr(importlib.import_module(package), entry_point)
    try:
        function()
    except SystemExit as error:
        if error.code:
            raise
        raise RuntimeError(
            f"{entry_point} called sys.exit({error.code}), on which Databricks fails a wheel task. "
            "Return instead."
        ) from None


def run_script(file: str, arguments: Sequence[str]) -> None:
    sys.argv = [file, *arguments]
    sys.path.insert(0, os.path.dirname(file))
    namespace = main_namespace()
    namespace.update(given_names(DBUtils()))
    if Sandbox.current().compute != "serverless":
        namespace["__file__"] = file
    with tokenize.open(file) as content:
        source = content.read()
    try:
        execute(source, file, namespace)
    except SystemExit as error:
        if error.code:
            raise


def run(request: Mapping[str, Any]) -> Any:
    kind = request["kind"]
    if kind == "store":
        return open_store(request["experiments"])
    # The compute reads these as the job's identity, before the task starts.
    for file in request["reads"]:
        check_path(file, writes=False)
    for secret in request["secrets"]:
        check_secret(secret["scope"], secret["key"])
    with watching_writes():
        if kind == "wheel":
            run_wheel(request["packageName"], request["entryPoint"], request["arguments"])
        elif kind == "script":
            run_script(request["file"], request["arguments"])
        else:
            run_notebook(request["notebooks"], request["path"], request["named"])
    return None


def summary(error: BaseException) -> str:
    """The error, after the last frames of the task's own code, and what lies behind it."""
    is_own = Sandbox.current().is_own
    frames = [it for it in traceback.extract_tb(error.__traceback__) if is_own(it.filename)]
    message = "".join(traceback.format_exception_only(type(error), error)).splitlines()
    text = "".join(traceback.format_list(frames[-3:])) + "\n".join(message[:_LONGEST_MESSAGE])
    if type(error).__name__ == "LaunchError":
        text = str(error)
    causes = _causes(error)
    denials = [str(it) for it in causes if isinstance(it, Denied) and str(it) not in text]
    if not any(isinstance(it, Denied) for it in causes):
        denials = denials_in("\n".join(message).replace(Sandbox.current().root, ""))
    about_imports = [it for it in map(repr, causes) if _ABOUT_IMPORTS.search(it)]
    missed = missed_packages("\n".join(about_imports), bool(about_imports))
    return "\n".join([re.sub(rf"\b{__package__}\.\w+\.", "", text), *denials[:1], *missed])


def _causes(error: BaseException | None) -> list[BaseException]:
    chain: list[BaseException] = []
    while error is not None and not any(it is error for it in chain):
        chain.append(error)
        error = error.__cause__ or error.__context__
    return chain


def main(request_file: str) -> int:
    request, pid = Path(request_file), os.getpid()
    outcome: dict[str, Any]
    try:
        outcome = {"result": run(json.loads(request.read_text(encoding="utf-8")))}
    except CannotRehearse as reason:
        outcome = {"notRehearsed": str(reason)}
    except BaseException as error:
        traceback.print_exc()
        outcome = {"error": summary(error)}
    # A process that the task forked may get here too.
    if os.getpid() == pid:
        request.with_name("outcome.json").write_text(json.dumps(outcome), encoding="utf-8")
    return 0 if "result" in outcome else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
