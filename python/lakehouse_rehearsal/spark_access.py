"""Tells which tables and paths a task reads and writes through Spark, and checks each."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from typing import Any

from .compute import check_statement
from .files import is_checked
from .grants import Grants, check_path, check_table, table_exists
from .patching import before

_FORMATS = "csv json orc parquet text xml"
_KEYWORDS = ("path", "paths", "name", "table", "tableName", "tableOrViewName")
_PART = r"(?:`(?:[^`]|``)+`|\w+)"
_NAME = rf"{_PART}(?:\s*\.\s*{_PART})*"
_TEXT_AND_COMMENTS = re.compile(
    r"""(`[^`]*`)|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|--[^\n]*|/\*.*?\*/""", re.DOTALL
)
_TARGET = re.compile(
    r"(?:^|\))\s*(?:INSERT\s+(?:INTO|OVERWRITE)(?:\s+TABLE)?(?!\s+(?:LOCAL\s+)?DIRECTORY\b)"
    r"|MERGE\s+(?:WITH\s+SCHEMA\s+EVOLUTION\s+)?INTO|UPDATE|DELETE\s+FROM|OPTIMIZE|VACUUM"
    r"|(?:CREATE(?:\s+OR\s+REPLACE)?(?:\s+EXTERNAL)?|REPLACE|ALTER|TRUNCATE)\s+(?:TABLE|VIEW)"
    rf"(?:\s+IF\s+NOT\s+EXISTS)?)\s+({_NAME})",
    re.IGNORECASE,
)
_DROPPED = re.compile(rf"\s*DROP\s+TABLE\s+(?:IF\s+EXISTS\s+)?({_NAME})", re.IGNORECASE)
_NOT_CHECKED = re.compile(
    r"\bIDENTIFIER\s*\(|^\s*(CREATE|DROP)\s+(CATALOG|SCHEMA|DATABASE|FUNCTION)\b", re.IGNORECASE
)
_PLACEHOLDER = re.compile(r"\{[^{}]+\}")
_USE = re.compile(rf"\s*USE\s+(CATALOG\s+|SCHEMA\s+|DATABASE\s+)?({_NAME})", re.IGNORECASE)

#: What ``USE`` has chosen. Local Spark cannot tell, as all its catalogs are one.
_current: dict[str, str] = {}


def name_parts(name: str) -> list[str]:
    parts = re.findall(_PART, name)
    return [it[1:-1].replace("``", "`") if it.startswith("`") else it for it in parts]


def _full_name(parts: list[str]) -> str:
    known = [_current.get("catalog", ""), _current.get("schema", "default")]
    return ".".join(filter(None, [*known[: max(0, 3 - len(parts))], *parts]))


def check_name(parts: list[str], writes: bool) -> None:
    """Checks a table by any form of its name, such as ``delta.`/Volumes/a/b/c```."""
    if len(parts) == 2 and "/" in parts[1]:
        check_path(parts[1], writes)
    # A name of one part is mostly a temporary view.
    elif len(parts) > 1 or writes or table_exists(_full_name(parts)):
        check_table(_full_name(parts), writes)


def check_sql(sql: str, plan_of: Callable[[str], str]) -> None:
    """``plan_of`` has Spark parse the statement, which finds the tables in joins and subqueries."""
    bare = _TEXT_AND_COMMENTS.sub(lambda it: it[1] or " ", sql)
    check_statement(bare)
    grants = Grants.current()
    if grants is None:
        return
    use, target, dropped = _USE.match(bare), _TARGET.search(bare), _DROPPED.match(bare)
    if other := _NOT_CHECKED.search(bare):
        grants.report(f"SQL with {other[0].strip(' (').upper()}")
        if use:
            _current.clear()
    elif use and (use[1] or "").strip().upper() == "CATALOG":
        _current.update(catalog=name_parts(use[2])[0], schema="default")
    elif use:
        _current.update(zip(("schema", "catalog"), reversed(name_parts(use[2]))))
    elif target:
        check_name(name_parts(target[1]), writes=True)
    elif dropped and table_exists(name := _full_name(name_parts(dropped[1]))):
        grants.check_drop(name)
    for parts in re.findall(r"UnresolvedRelation \[(.*?)\]", plan_of(sql)):
        check_name(parts.split(", "), writes=False)


def _check_access(owner: type, writes: bool, paths: str = "", tables: str = "") -> None:
    """``paths`` and ``tables`` name the methods that take those as their first argument."""

    def first(args: tuple[Any, ...], kwargs: dict[str, Any]) -> list[Any]:
        return [*args[1:2], *(kwargs[it] for it in _KEYWORDS if it in kwargs)][:1]

    def check_paths(*args: Any, **kwargs: Any) -> None:
        for given in first(args, kwargs):
            for path in given if isinstance(given, list) else [given]:
                if isinstance(path, str):
                    check_path(path, writes)

    def check_tables(*args: Any, **kwargs: Any) -> None:
        for name in first(args, kwargs):
            check_name(name_parts(str(name)), writes)

    # A path may be given as an option, and load() or save() then takes none.
    def check_option(_self: Any, key: str, value: Any) -> None:
        if key.lower() in ("path", "checkpointlocation"):
            check_path(str(value), writes)

    def check_options(self: Any, **options: Any) -> None:
        for key, value in options.items():
            check_option(self, key, value)

    before(owner, paths, check_paths, is_checked)
    before(owner, tables, check_tables, is_checked)
    before(owner, "option", check_option, is_checked)
    before(owner, "options", check_options, is_checked)


def _check_query(session: Any, /, sqlQuery: Any, *_args: Any, **_kwargs: Any) -> None:
    def plan_of(text: str) -> str:
        parser = session._jsparkSession.sessionState().sqlParser()
        for statement in (text, _PLACEHOLDER.sub("placeholder", text)):
            # Spark reports a mistake when the statement runs.
            with contextlib.suppress(Exception):
                return str(parser.parsePlan(statement).treeString())
        return ""

    check_sql(str(sqlQuery), plan_of)


def check_sessions(sessions: Any) -> None:
    before(sessions.SparkSession, "sql", _check_query, is_checked)
    _check_access(sessions.SparkSession, writes=False, tables="table")


def check_batches(module: Any) -> None:
    reader, writer = module.DataFrameReader, module.DataFrameWriter
    _check_access(reader, writes=False, paths=f"load {_FORMATS}", tables="table")
    _check_access(writer, writes=True, paths=f"save {_FORMATS}", tables="saveAsTable insertInto")


def check_frames(frames: Any) -> None:
    _check_access(frames.DataFrame, writes=True, tables="writeTo mergeInto")


def check_streams(module: Any) -> None:
    _check_access(module.DataStreamReader, writes=False, paths=f"load {_FORMATS}", tables="table")
    _check_access(module.DataStreamWriter, writes=True, paths="start", tables="toTable")


def check_delta(tables: Any) -> None:
    """What a ``DeltaTable`` then writes is found once the task is over."""
    _check_access(tables.DeltaTable, writes=False, paths="forPath", tables="forName")
