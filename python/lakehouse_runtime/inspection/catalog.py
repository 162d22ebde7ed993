"""What synth needs to know of each dataset. No credential or other argument is passed on."""

from __future__ import annotations

import copy
import difflib
import importlib
import inspect
import re
from collections.abc import Iterator, Mapping
from itertools import filterfalse, zip_longest
from pathlib import Path
from typing import Any

from ..launcher.catalog import PATH_KEYS, credential_keys
from .custom_types import as_known_type, is_ephemeral
from .databases import describe_database
from .entries import CREDENTIALS_KEY, class_of, section, texts_in, type_of
from .resolvers import UNKNOWN

# What Kedro 1.x is to answer for a name that the catalog lacks, in place of a MemoryDataset.
_UNDECLARED = {"type": "undeclared"}
_IN_MEMORY = ("memorydataset", "sharedmemorydataset")
# These load from the active MLflow run, and each task has a run of its own.
_IN_MLFLOW_RUN = (
    "mlflowmodeltrackingdataset",
    "mlflowmetricdataset",
    "mlflowmetrichistorydataset",
    "mlflowmetricshistorydataset",
    "mlflowmetricsdataset",
)
_WRAPPERS = ("cacheddataset", "mlflowartifactdataset")
_RANDOM_WRITERS = ("hdfdataset", "netcdfdataset", "geotiffdataset")
_TABLES = ("managedtabledataset", "externaltabledataset", "sparkhivedataset")
_ON_DATABRICKS = re.compile(r"(dbfs:)?/(Volumes|dbfs|mnt)/|dbfs:/|(s3[an]?|abfss?|gs|r2)://")
_IN_PROJECT = re.compile(r"(\./)?(data|conf)/")
_WRITTEN_BY_A_READ = re.compile(
    r"checkpoint|schemaLocation|badRecords|te?mp(?!l)|staging|cache", re.I
)
_UNKNOWN = re.compile(UNKNOWN, re.IGNORECASE)
# With a wildcard there, a path says neither where it starts nor in which volume or bucket.
_UNPLACED = re.compile(r"/?[^/]*\*|\w+://[^/]*\*|(dbfs:)?/Volumes(/[^/]*){0,2}/[^/]*\*")


def resolve_entries(catalog: dict[str, Any], names: set[str]) -> dict[str, dict[str, Any]]:
    """The entries of those of `names` that the catalog has, with factories resolved."""
    resolve = _resolver({name: _rename_credentials(entry) for name, entry in catalog.items()})
    entries = ((name, resolve(name)) for name in sorted(names))
    return {name: entry for name, entry in entries if entry and entry != _UNDECLARED}


def describe_datasets(
    entries: dict[str, dict[str, Any]], credentials: Mapping[str, Any], project: Path
) -> dict[str, dict[str, Any]]:
    return {name: _describe(entry, credentials, project) for name, entry in entries.items()}


def without_differences(first: Any, second: Any) -> Any:
    """Two loads of an entry as one, with a stand-in for each part of a text that differs."""
    if isinstance(first, dict) and isinstance(second, dict):
        return {key: without_differences(first.get(key), it) for key, it in second.items()}
    if not (isinstance(first, str) and isinstance(second, str)) or _UNKNOWN.search(second):
        return second
    parts = zip_longest(first.split("/"), second.split("/"))
    return "/".join(one if one == other else UNKNOWN for one, other in parts)


def is_unknown(entry: dict[str, Any]) -> bool:
    """Whether an entry says where its data is with a stand-in."""
    places: tuple[str, ...] = (*PATH_KEYS, "table", "table_name", "database", "catalog")
    places += (_path_key(entry) or "",)
    return any(keys[-1] in places and _UNKNOWN.search(text) for keys, text in texts_in(entry))


def misspelt_types(datasets: dict[str, dict[str, Any]]) -> Iterator[str]:
    """Warnings for types such as `pandas.CSVDatset`, from the names that kedro-datasets lists."""
    for kind in sorted({dataset.get("type", "") for dataset in datasets.values()}):
        module, _, name = kind.removeprefix("kedro_datasets.").partition(".")
        if not name.isidentifier():
            continue
        try:
            package = importlib.import_module(f"kedro_datasets.{module}")
            known = package.__all__
        except Exception:
            continue
        # A class can be missing from that list, as SparkDatasetV2 is.
        files = (it for folder in package.__path__ for it in Path(folder).glob("*.py"))
        if name not in known and not any(f"class {name}(" in it.read_text("utf-8") for it in files):
            guess = "".join(
                f' Did you mean "{it}"?' for it in difflib.get_close_matches(name, known, 1)
            )
            yield f'The catalog has the type "{kind}", which kedro-datasets lacks.{guess}'


def _resolver(catalog: dict[str, Any]) -> Any:
    try:
        from kedro.io.catalog_config_resolver import CatalogConfigResolver
    except ImportError:
        return _resolver_before_0_19_9(catalog)
    options = {"default_runtime_patterns": {"{default}": dict(_UNDECLARED)}}
    accepted = inspect.signature(CatalogConfigResolver).parameters
    return CatalogConfigResolver(
        catalog, **{name: it for name, it in options.items() if name in accepted}
    ).resolve_pattern


def _resolver_before_0_19_9(catalog: dict[str, Any]) -> Any:
    import kedro.io

    rules: Any = kedro.io.DataCatalog
    patterns = rules._sort_patterns({key: it for key, it in catalog.items() if "{" in key})

    def resolve(name: str) -> Any:
        pattern = None if name in catalog else rules._match_pattern(patterns, name)
        if pattern is None:
            return catalog.get(name)
        return rules._resolve_config(name, pattern, copy.deepcopy(patterns[pattern]))

    return resolve


def _rename_credentials(entry: Any) -> Any:
    if not isinstance(entry, dict):
        return entry
    return {
        CREDENTIALS_KEY if key == "credentials" and isinstance(value, str) else key: (
            _rename_credentials(value)
        )
        for key, value in entry.items()
    }


def _lives_in_process(entry: dict[str, Any]) -> bool:
    if class_of(entry) in _IN_MLFLOW_RUN:
        return not (entry.get("run_id") or section(entry, "load_args").get("model_uri"))
    if str(_path_of(entry)).startswith("memory://"):
        return True
    return class_of(entry) in _IN_MEMORY


def _shown(path: str) -> str | None:
    """A path without a login, and with a wildcard for each stand-in."""
    if "://" in path:
        # The part before the `@` of an Azure URL is a container; elsewhere it is a login.
        if not path.startswith(("abfs", "wasb", "az:")):
            path = re.sub(r"(?<=://)[^/@]*@", "", path)
        path = path.partition("?")[0]
    shown = _UNKNOWN.sub("*", path)
    return None if shown != path and _UNPLACED.match(shown) else shown


def _path_key(entry: dict[str, Any]) -> str | None:
    """A class of the project's own may take its one path under any name, such as ``folder``."""
    texts = {key: it for key, it in entry.items() if isinstance(it, str) and it and "\n" not in it}
    usual = [key for key in PATH_KEYS if key in texts]
    others = [
        key
        for key, it in texts.items()
        if (_IN_PROJECT.match(it) or _ON_DATABRICKS.match(it))
        and not (key == "database" or _WRITTEN_BY_A_READ.search(str(key)))
    ]
    return usual[0] if usual else others[0] if len(others) == 1 else None


def _path_of(entry: dict[str, Any]) -> str | None:
    key = _path_key(entry)
    return None if key is None else _shown(entry[key])


def _checkpoint_of(entry: dict[str, Any]) -> str | None:
    path = _path_of(entry)
    if ("incremental" not in class_of(entry) and "checkpoint" not in entry) or path is None:
        return None
    return _path_of(section(entry, "checkpoint")) or f"{path.rstrip('/')}/CHECKPOINT"


def _other_paths(entry: dict[str, Any]) -> Iterator[dict[str, str]]:
    """The paths among a dataset's arguments, and whether they are read, written, or saved to."""
    own = _path_key(entry)
    for keys, text in texts_in(entry):
        if keys[0] in (*PATH_KEYS, own, "checkpoint") or "\n" in text:
            continue
        is_path = keys[-1] in PATH_KEYS or _IN_PROJECT.match(text) or _ON_DATABRICKS.match(text)
        path = _shown(text) if is_path else None
        written = keys[-1] == "database" or _WRITTEN_BY_A_READ.search(keys[-1])
        if path:
            use = "save" if "save_args" in keys else "write" if written else "read"
            yield {"path": path, "use": use}


def _table_of(entry: dict[str, Any]) -> str | None:
    if class_of(entry) not in _TABLES or not entry.get("table"):
        return None
    parts = (entry.get("catalog"), entry.get("database", "default"), entry["table"])
    table = ".".join(str(part) for part in parts if part)
    return None if _UNKNOWN.search(table) else table


def _appends(entry: dict[str, Any]) -> bool:
    sections = (section(entry, "save_args"), section(entry, "fs_args", "open_args_save"))
    return any(section.get("mode") in ("a", "ab", "a+", "r+") for section in sections)


def _describe(
    entry: dict[str, Any], known_credentials: Mapping[str, Any], project: Path
) -> dict[str, Any]:
    credentials = sorted(filterfalse(_UNKNOWN.search, credential_keys(entry, CREDENTIALS_KEY)))
    downloaded = versioned = False
    own, entry = entry, as_known_type(entry)
    while class_of(entry) in _WRAPPERS and entry.get("dataset"):
        downloaded = downloaded or bool(entry.get("run_id"))
        versioned = versioned or bool(entry.get("versioned"))
        inner = entry["dataset"]
        own = inner if isinstance(inner, dict) else {"type": inner}
        entry = as_known_type(own)
    kinds = f"{type_of(own)} {type_of(entry)} {type_of(entry.get('dataset', ''))}".lower()
    database = describe_database(entry, known_credentials, project)
    described = {
        "type": type_of(own),
        "inMemory": _lives_in_process(entry) or is_ephemeral(type_of(own)),
        "spark": bool(re.search(r"(^|[. ])(spark|databricks\.)", kinds)),
        "randomWrites": class_of(entry) in _RANDOM_WRITERS or _appends(entry),
        "path": _path_of(entry),
        "table": _table_of(entry),
        "model": entry.get("model_name")
        if class_of(entry) == "mlflowmodelregistrydataset"
        else section(entry, "save_args").get("registered_model_name"),
        "credentials": credentials,
        # The tracking datasets of kedro-datasets before 7 are always versioned.
        "versioned": versioned or bool(entry.get("versioned")) or "tracking." in type_of(entry),
        "downloaded": downloaded,
        "updatable": "spark" in kinds and class_of(entry) == "deltatabledataset",
        "checkpoint": _checkpoint_of(entry) or _checkpoint_of(own),
        "otherPaths": list(_other_paths(entry)),
        **database,
    }
    return {key: value for key, value in described.items() if value}
