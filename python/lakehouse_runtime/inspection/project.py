"""Loads a Kedro project without a session, so that no hook runs and no dataset is opened."""

from __future__ import annotations

import contextlib
import importlib
import importlib.util
import os
import platform
import re
import shutil
import sys
import warnings
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from ..launcher.parameter_types import kind_of
from ..layout import CONF, LOGGING_FILES, PRIVATE_ENV, lay_out
from ..nested import walk
from .catalog import describe_datasets, misspelt_types
from .conf import Conf
from .entries import from_folders
from .errors import ProjectError, explain
from .hooks import credentials_hook
from .literals import is_secret_name
from .loading import load_configuration
from .pipelines import describe_pipelines, load_pipelines, users_of
from .private import local_globals, only_local
from .resolvers import UNKNOWN
from .shipping import Shipment
from .watch import Watch

_QUIET_LOGGING = '{"version": 1, "disable_existing_loggers": false, "loggers": {}}'


def inspect_project(
    request: dict[str, Any], project: Path, scratch: Path, watch: Watch
) -> dict[str, Any]:
    (scratch / "work").mkdir()
    os.chdir(scratch / "work")
    (scratch / "logging.yml").write_text(_QUIET_LOGGING)
    os.environ.update(request["variables"])
    for name in request["secretVariables"]:
        os.environ.setdefault(name, UNKNOWN)
    os.environ["KEDRO_LOGGING_CONFIG"] = str(scratch / "logging.yml")
    os.environ["KEDRO_ENV"] = request["assumedEnv"]
    sys.path.insert(0, request["sourceFolder"])
    # They would bury the reason of a build that fails, which shares this output.
    warnings.simplefilter("ignore")
    _check_kedro()
    try:
        return _describe(request, project, scratch, watch)
    except (Exception, SystemExit) as error:
        missing = _missing_module(error)
        if missing is not None and missing.partition(".")[0] != request["packageName"]:
            raise ProjectError(
                f'the project imports "{missing}", which {sys.executable} does not have. '
                "Install the project's requirements there, or name another interpreter "
                f"with python or LAKEHOUSE_PYTHON.\n  {explain(error, project)}",
                "python",
            ) from error
        variables = watch.variables()
        own = isinstance(error, ProjectError)
        failure = str(error) if own else f"loading the project failed: {explain(error, project)}"
        # A job may yet give the variable that was missing.
        if not any(not own or name in failure for name in variables["missed"]):
            raise
        return {"failure": failure, "variables": variables}


def _missing_module(error: BaseException | None) -> str | None:
    while error is not None and not isinstance(error, ModuleNotFoundError):
        error = error.__cause__
    return error.name if error else None


def _check_kedro() -> None:
    try:
        version = importlib.import_module("kedro").__version__
    except ImportError:
        raise ProjectError(
            f"{sys.executable} does not have Kedro. Install the project's requirements there, "
            "or name another interpreter with python or LAKEHOUSE_PYTHON.",
            "python",
        ) from None
    except UserWarning as error:
        if type(error).__name__ != "KedroPythonVersionWarning":
            raise
        raise ProjectError(
            f"{sys.executable} is Python {platform.python_version()}, which is too new for its "
            f"Kedro {metadata.version('kedro')}. Upgrade Kedro, or name an older interpreter, "
            "such as the job's Python 3.12, with python or LAKEHOUSE_PYTHON.",
            "python",
        ) from None
    if not re.match(r"0\.19\.|1\.", version):
        raise ProjectError(f"{sys.executable} has Kedro {version}. Use 0.19 or 1.x.", "python")


def _describe(
    request: dict[str, Any], project: Path, scratch: Path, watch: Watch
) -> dict[str, Any]:
    from kedro.framework.project import configure_project, settings

    package = request["packageName"]
    work = Path.cwd()
    watch.links.update({str(work / it): str(project / it) for it in ("data", CONF)})
    with _checkout_for_settings(project, work):
        configure_project(package)
        # Kedro's settings object would take a failed import for a project without settings.
        if importlib.util.find_spec(f"{package}.settings"):
            importlib.import_module(f"{package}.settings")
    del watch.links[str(work / CONF)]
    conf = Conf(project, settings)
    env = conf.choose_env(request.get("env"), request.get("preferredEnv"))
    if env != request["assumedEnv"]:
        # settings.py may have read KEDRO_ENV, so only a new process can be trusted.
        return {"otherEnv": env}
    watch.trees.update(str(conf.folder / name) for name in (conf.base_env, env))
    watch.trees.update([str(conf.folder)] if conf.is_flat else [])
    watch.paths.update(str(project / it) for it in LOGGING_FILES)
    conf_folder = Path(os.path.relpath(conf.folder, project)).as_posix()
    source_folder = Path(os.path.relpath(request["sourceFolder"], project)).as_posix()

    code = _code_of(Path(request["sourceFolder"], *package.split(".")))
    makes_loader = re.search(r"(ConfigLoader|CONFIG_LOADER_CLASS)\(", code) is not None
    staged = conf.stage(env, scratch / "archive" / CONF, makes_loader)
    problems = conf.stage_logging(project, staged)
    code_folder = package.replace(".", "/") if source_folder == "." else source_folder
    shipment = Shipment(project, conf_folder, code_folder, staged)
    shipment.add_named_in_code(code)
    lay_out(staged.folder.parent, scratch / "work", package, conf_folder, source_folder)
    _link_data(project, work)
    pipelines, skipped = load_pipelines(package)
    described = describe_pipelines(pipelines)
    written = {name for node in described["nodes"] for name in node["outputs"]}
    read = {
        it for node in described["nodes"] for it in (*node["inputs"], *node.get("confirms", ()))
    }
    loaded = load_configuration(
        conf, staged, env, request["runtimeParameters"], written | read, watch.set_from_clock
    )
    given = [*staged.texts.values(), str([request["variables"], request["runtimeParameters"]])]
    entries = from_folders(loaded.entries, _computed_folders([project, scratch / "work"], given))
    credentials = conf.private("credentials", conf.base_env, env)
    datasets = describe_datasets(entries, credentials, project)
    for name, reason in loaded.varying.items():
        datasets[name]["varies"] = reason
    shipment.add_datasets(entries, datasets, written)
    shipment.add_named_in(loaded.parameters)
    watch.trees.update(shipment.looked_for)
    problems += local_globals(conf, staged.texts.values(), loaded.globals)
    keys = {key for dataset in datasets.values() for key in dataset.get("credentials", ())}
    return {
        **described,
        "python": sys.executable,
        "env": env,
        "confFolder": conf_folder,
        "shippedPaths": sorted(shipment.paths),
        "datasets": datasets,
        "parameterTypes": {name: kind_of(it) for name, it in walk(loaded.parameters)},
        "runtimeParameters": staged.runtime_parameters,
        "credentialVariables": staged.credential_variables,
        "credentialsHook": credentials_hook(settings, keys),
        "variables": watch.variables(),
        "onlyLocal": only_local(conf, pipelines, (written | read) - {*datasets}, loaded.parameters),
        "varyingParameters": users_of(pipelines, set(), loaded.varying_parameters),
        "withheldFiles": staged.withheld,
        "sparkConf": dict(_spark_settings(loaded.spark)),
        "warnings": [*problems, *skipped, *loaded.warnings, *misspelt_types(datasets)],
    }


def _link_data(project: Path, work: Path) -> None:
    """A task has ``data/`` too, and a registry may make a node for each file in it."""
    with contextlib.suppress(OSError):
        if (project / "data").is_dir():
            (work / "data").symlink_to(project / "data", target_is_directory=True)


@contextlib.contextmanager
def _checkout_for_settings(project: Path, work: Path) -> Iterator[None]:
    """Settings may read ``conf/``, as in a task. What is deployed of it is known after them."""
    source, copy = project / CONF, work / CONF
    with contextlib.suppress(OSError):
        (copy / PRIVATE_ENV).mkdir(parents=True)
        for child in source.iterdir():
            if child.name != PRIVATE_ENV:
                _link_or_copy(child, copy / child.name)
    _link_data(project, work)
    yield
    # Nothing that is laid out next may be written through a link, into the project.
    shutil.rmtree(copy)
    if (work / "data").is_symlink():
        (work / "data").unlink()


def _link_or_copy(source: Path, target: Path) -> None:
    try:
        target.symlink_to(source, target_is_directory=source.is_dir())
    except OSError:  # Windows may refuse links.
        if source.is_dir():
            shutil.copytree(source, target)
        else:
            shutil.copyfile(source, target)


def _computed_folders(folders: list[Path], given: list[str]) -> tuple[str, ...]:
    """The forms of the project's folder that only code can have made, as from ``__file__``.

    In a task they lead to the task's folder. One that is written out stays a path of this machine.
    """
    forms = {form.as_posix() for folder in folders for form in (folder, folder.resolve())}
    return tuple(sorted(it for it in forms if not any(it in text for text in given)))


def _code_of(package: Path) -> str:
    """The text of a package's modules, without the lines that are comments."""
    texts = (file.read_text("utf-8", "replace") for file in sorted(package.rglob("*.py")))
    return re.sub(r"(?m)^\s*#.*", "", "\n".join(texts))


def _spark_settings(conf: dict[Any, Any]) -> Iterator[tuple[str, str]]:
    for name, value in walk(conf):
        is_set = value is not None and not isinstance(value, dict)
        if is_set and name.startswith("spark.") and not is_secret_name(name):
            yield name, str(value).lower() if isinstance(value, bool) else str(value)
