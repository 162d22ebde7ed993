"""The databases that catalog entries keep tables in, outside Unity Catalog."""

from __future__ import annotations

import hashlib
import posixpath
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .entries import CREDENTIALS_KEY, class_of, section, type_of

_IN_PROCESS = ("polars", "pandas", "datafusion", "dask")
_EMBEDDED = ("duckdb", "sqlite")
_EMBEDDED_URL = re.compile(r"(sqlite|duckdb)(?:\+\w+)?://(?:/([^?]*))?")
_NAME = r"[\w.\"`\[\]]+"
# One table, or several with commas between them and each with an alias or none.
_QUERIED = re.compile(rf"\b(?:from|join)\s+((?:{_NAME}(?:\s+(?:as\s+)?\w+)?\s*,\s*)*{_NAME})", re.I)
_ON_A_SERVER = re.compile(
    r"(sql|gbq)(table|query)dataset|(polarsdatabase|sparkjdbc|snowparktable)dataset"
)


def _short(*facts: Any) -> str:
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:8]


def _embedded(backend: str, file: Any) -> str | None:
    """The name of a database that has no server: memory or a file."""
    if backend in _IN_PROCESS or (backend in _EMBEDDED and ":memory:" in str(file or ":memory:")):
        return f"{backend} in memory"
    # `md:` and the like lead to a service.
    is_file = backend in _EMBEDDED and not re.match(r"\w{2,}:|\$\{", str(file))
    return f"{backend} {posixpath.normpath(str(file))}" if is_file else None


def _query_of(entry: dict[str, Any], project: Path) -> str:
    query = entry.get("sql") or section(entry, "load_args").get("query")
    if query or not isinstance(entry.get("filepath"), str):
        return str(query or "")
    try:
        return Path(project, entry["filepath"]).read_text("utf-8", "replace")
    except OSError:
        return ""


def _tables_of(entry: dict[str, Any], project: Path) -> set[str]:
    table = entry.get("table_name") or entry.get("table")
    # JDBC takes a query in brackets for a table.
    if table and not str(table).startswith("("):
        names = [str(table)]
    else:
        lists = _QUERIED.findall(str(table or _query_of(entry, project)))
        names = [it.split()[0] for found in lists for it in found.split(",")]
    return {re.sub(r"[\"`\[\]]", "", name).rpartition(".")[2].lower() for name in names}


def describe_database(
    entry: dict[str, Any], credentials: Mapping[str, Any], project: Path
) -> dict[str, Any]:
    """``localDatabase`` if only one process can use it, and the tables that the entry names.

    ``credentials`` are those on this machine, of which only the kind of connection is passed on.
    """
    key = entry.get(CREDENTIALS_KEY)
    login = {**section(credentials, str(key)), **section(entry, "credentials")}
    temporary = None
    if "ibis." in type_of(entry) and class_of(entry) == "tabledataset":
        given = section(entry, "connection")
        connection = {**(given or {"backend": "duckdb"}), **login}
        local = _embedded(str(connection.get("backend")), connection.get("database"))
        local = None if key is not None and not login else local
        if section(entry, "save_args").get("temp"):
            temporary = f"temporary tables {_short(key, given.get('backend'), given.get('host'))}"
    elif _ON_A_SERVER.fullmatch(class_of(entry)):
        url = _EMBEDDED_URL.match(str(login.get("con")))
        local = _embedded(url[1], url[2]) if url else None
    else:
        return {}
    in_memory = local is not None and local.endswith(" in memory")
    # What a key leads to on Databricks is a secret's value, so only a file in the catalog is known.
    known = local if in_memory or key is None else None
    return {
        "localDatabase": known or temporary,
        "databaseFile": known.partition(" ")[2] if known and not in_memory else None,
        # Two connections may well lead to one server, and waiting does no harm.
        "sqlTables": [] if in_memory else sorted(_tables_of(entry, project)),
    }
