"""Refuses what serverless and standard compute refuse, and local Spark would allow."""

from __future__ import annotations

import errno
import os
import re
import sys
from functools import partial
from typing import Any

from .patching import before
from .sandbox import Sandbox

# Where there is no JVM to reach, these take another way themselves.
_KNOWS_SPARK_CONNECT = ("pyspark", "py4j", "delta", "mlflow", "functools", "lakehouse_rehearsal")
_SERVERLESS_SETTINGS = (
    "spark.databricks.execution.timeout",
    "spark.sql.ansi.enabled",
    "spark.sql.files.maxPartitionBytes",
    "spark.sql.legacy.timeParserPolicy",
    "spark.sql.session.timeZone",
    "spark.sql.shuffle.partitions",
)
# Databricks SQL has names of its own for those.
_SQL_PARAMETERS = (
    "ansi_mode",
    "legacy_time_parser_policy",
    "max_file_partition_bytes",
    "statement_timeout",
    "timezone",
)
_SERVERLESS_STATEMENT = re.compile(
    r"\s*((UN)?CACHE\s+(LAZY\s+)?TABLE|CLEAR\s+CACHE|REFRESH\s+TABLE"
    r"|CREATE\s+(OR\s+REPLACE\s+)?GLOBAL\s+TEMP(ORARY)?\s+VIEW)\b",
    re.IGNORECASE,
)


class NotSupported(RuntimeError):
    """The task's compute lacks a feature."""


class NoSuchAttribute(NotSupported, AttributeError):
    """As in Spark Connect, so that code can ask with ``hasattr``."""


def refusal(what: str, serverless_only: bool = False) -> str:
    other = "a cluster" if serverless_only else "a dedicated cluster"
    compute = Sandbox.current().compute
    return f"{what} is not supported on {compute} compute. Do without it, or use {other}."


def _lacks_jvm() -> bool:
    return Sandbox.current().compute != "dedicated"


def _is_serverless() -> bool:
    return Sandbox.current().compute == "serverless"


def _called_by_task() -> bool:
    """Whether the caller of the function that asks is code that Databricks would refuse."""
    caller = str(sys._getframe(2).f_globals.get("__name__"))
    return caller.partition(".")[0] not in _KNOWS_SPARK_CONNECT


def check_local_path(path: str) -> None:
    if _lacks_jvm() and re.match("/dbfs(/|$)", path):
        raise OSError(errno.ENOTSUP, refusal("Opening /dbfs as a local folder"), path)


def note_append(local: str) -> None:
    """Databricks documents appends to a file in a volume as unsupported."""
    sandbox, file = Sandbox.current(), os.path.realpath(local)
    path = sandbox.cluster_path(file)
    if path != file and path.startswith("/Volumes/") and os.path.isfile(file):
        sandbox.not_checked(f"appending to {path}, which volumes do not support")


def check_statement(sql: str) -> None:
    statement = _SERVERLESS_STATEMENT.match(sql)
    setting = re.match(r"\s*SET\s+`?([\w.]+)`?\s*=", sql, re.IGNORECASE)
    if _is_serverless() and statement:
        raise NotSupported(refusal(statement[1].upper(), serverless_only=True))
    if _is_serverless() and setting and setting[1].lower() not in _SQL_PARAMETERS:
        _check_setting(setting[1])


def _check_setting(key: str) -> None:
    if key not in _SERVERLESS_SETTINGS:
        raise NotSupported(refusal(f"Setting {key}", serverless_only=True))


class _JvmAttribute:
    """Stands in for a property, a method or a plain attribute, which PySpark itself still gets."""

    def __init__(self, owner: type, name: str) -> None:
        self._label = f"{owner.__name__}.{name}"
        self._name = name
        # After an AttributeError, a DataFrame would look for a column and report that instead.
        is_masked = hasattr(owner, "__getattr__") and not name.startswith("_")
        self._error = NotSupported if is_masked else NoSuchAttribute
        self._original: Any = vars(owner).get(name)

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is not None and _called_by_task():
            raise self._error(refusal(self._label))
        if instance is not None and self._name in vars(instance):
            return vars(instance)[self._name]
        if hasattr(self._original, "__get__"):
            return self._original.__get__(instance, owner)
        if instance is not None:
            raise AttributeError(self._name)
        return self._original

    def __set__(self, instance: Any, value: Any) -> None:
        vars(instance)[self._name] = value


def _hide(owner: type, names: str) -> None:
    for name in names.split() if _lacks_jvm() else ():
        setattr(owner, name, _JvmAttribute(owner, name))


def _refuse_call(what: str, serverless_only: bool, /, *_args: Any, **_kwargs: Any) -> None:
    raise NotSupported(refusal(what, serverless_only))


def _refuse(owner: type, names: str, serverless_only: bool = False) -> None:
    for name in names.split() if (_is_serverless() if serverless_only else _lacks_jvm()) else ():
        label = owner.__name__ + ("" if name == "__init__" else f".{name}")
        before(owner, name, partial(_refuse_call, label, serverless_only), _called_by_task)


_refuse_master = partial(_refuse_call, "Setting Spark's master", False)


def limit_context(contexts: Any) -> None:
    _refuse(contexts.SparkContext, "__init__ getOrCreate")


def limit_sessions(sessions: Any) -> None:
    _hide(sessions.SparkSession, "sparkContext newSession _sc _jsc _jvm _jsparkSession")
    if _lacks_jvm():
        before(sessions.SparkSession.Builder, "master", _refuse_master, _called_by_task)
        before(sessions.SparkSession.Builder, "config", _check_master, _called_by_task)


def _check_master(
    _builder: Any, key: Any = None, value: Any = None, conf: Any = None, *, map: Any = None
) -> None:
    # Once the JVM runs, a SparkConf also holds the rehearsal's own master.
    of_conf = dict(conf.getAll()) if conf is not None and conf._jconf is None else {}
    if "spark.master" in (key, *of_conf, *(map or {})):
        _refuse_master()


def limit_frames(frames: Any) -> None:
    _hide(frames.DataFrame, "rdd toJSON _jdf _sc")
    caches = "cache persist unpersist checkpoint"
    views = "createGlobalTempView createOrReplaceGlobalTempView"
    _refuse(frames.DataFrame, f"{caches} {views}", serverless_only=True)


def limit_catalog(catalogs: Any) -> None:
    names = "cacheTable uncacheTable isCached clearCache refreshTable refreshByPath"
    _refuse(catalogs.Catalog, names, serverless_only=True)


def limit_settings(settings: Any) -> None:
    if _is_serverless():
        conf = settings.RuntimeConfig
        before(conf, "set", lambda _conf, key, value: _check_setting(key), _called_by_task)


def limit_streams(streams: Any) -> None:
    def note_trigger(writer: Any, **trigger: Any) -> None:
        writer._ends = bool(trigger.get("availableNow") or trigger.get("once"))

    def check_trigger(writer: Any, *_args: Any, **_kwargs: Any) -> None:
        if not getattr(writer, "_ends", False):
            what = "A stream without trigger(availableNow=True)"
            raise NotSupported(refusal(what, serverless_only=True))

    if _is_serverless():
        before(streams.DataStreamWriter, "trigger", note_trigger, _called_by_task)
        before(streams.DataStreamWriter, "start toTable", check_trigger, _called_by_task)


def limit_machine_learning(base: Any) -> None:
    if not Sandbox.current().has_spark_ml:
        _refuse(base.Estimator, "fit")
        _refuse(base.Transformer, "transform")
