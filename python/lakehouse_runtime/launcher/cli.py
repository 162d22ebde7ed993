"""The entry points of a Kedro job's tasks.

They return or raise, and never exit: Databricks fails a wheel task even on ``sys.exit(0)``.
"""

from __future__ import annotations

import os
import re
import sys

from .arguments import Arguments
from .errors import LaunchError
from .logging_config import start_logging
from .overrides import Overrides
from .release import Release
from .secrets import read_secret
from .tracking import find_job_run, tracked
from .workdir import working_folder


def run_nodes() -> None:
    """Runs the nodes that the release gives to this task."""
    arguments = Arguments.parse(sys.argv[1:])
    release = Release.read(arguments.release_path)
    release.nodes_of(arguments.task)
    fixed = release.runtime_parameters
    overrides = Overrides(
        {**fixed, **arguments.parameters}, {**dict.fromkeys(fixed, "string"), **release.parameters}
    )
    _set_variables(release)
    with working_folder(release) as workdir, tracked(arguments, release) as before_node:
        # Kedro reads the environment and the working folder when it is imported.
        start_logging(workdir.folder, release.package_name)
        from .session import run_session

        try:
            run_session(release, arguments, overrides, workdir, before_node)
        except SystemExit as error:
            raise LaunchError(
                f"The project called sys.exit({error.code!r}) before its nodes had all run. "
                "Return from a node, or raise an error."
            ) from error


def close_failed_run() -> None:
    """Runs after a failure. It fails too, as a job takes its status from its last tasks."""
    arguments = Arguments.parse(sys.argv[1:])
    job_run = find_job_run(arguments, Release.read(arguments.release_path))
    if job_run is not None:
        job_run.fail()
    raise LaunchError("An earlier task failed: see that task for the error.")


def _set_variables(release: Release) -> None:
    # Each task would wait for Kedro's telemetry, which a cluster often cannot reach.
    os.environ.setdefault("KEDRO_DISABLE_TELEMETRY", "true")
    os.environ["KEDRO_ENV"] = release.env
    # In a rehearsal, the pattern of the names that would lead a task out of the sandbox.
    withheld = os.environ.get("LAKEHOUSE_WITHHELD")
    for name, value in release.variables.items():
        if withheld and re.match(withheld, name):
            continue
        os.environ[name] = value if isinstance(value, str) else read_secret(value)
