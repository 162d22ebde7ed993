"""Makes any session that a task asks for a local one, with Unity Catalog's names for tables."""

from __future__ import annotations

import atexit
import contextlib
import os
import re
import sys
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .files import unchecked
from .grants import table_folder
from .java import use_fitting_java
from .sandbox import Sandbox

# What would take a session off this machine or out of the sandbox, or needs a cluster.
_NOT_FOR_PROJECTS = re.compile(
    r"spark\.(master|remote|api\.mode|sql\.(extensions|warehouse\.dir|catalog\.spark_catalog)"
    r"|hadoop\.(javax\.jdo|hive\.metastore|fs\.defaultFS).*)"
)
_DELTA_CATALOG = "org.apache.spark.sql.delta.catalog.DeltaCatalog"

_schemas: set[str] = set()
_lock = threading.RLock()
_prepared: dict[Any, set[str]] = {}


def add_schemas(names: Iterable[str]) -> None:
    """Has each ``catalog.schema`` or ``schema`` exist, in the running session or in the next."""
    with _lock:
        _schemas.update(names)
        for session in _prepared:
            if session._sc._jsc is not None:
                _prepare(session)


def adapt_gateway(gateways: Any) -> None:
    """The embedded metastore admits one process, so tasks take turns at Spark."""
    launch = gateways.launch_gateway

    def launch_in_turn(*args: Any, **kwargs: Any) -> Any:
        use_fitting_java(sys.modules["pyspark"].__version__)
        turn = _wait_for_turn()
        gateway = launch(*args, **kwargs)
        atexit.register(_leave, gateway, turn)
        return gateway

    gateways.launch_gateway = launch_in_turn


def adapt_sessions(sessions: Any) -> None:
    session_class = sessions.SparkSession
    get_or_create, run_sql = session_class.Builder.getOrCreate, session_class.sql

    def get_local(builder: Any) -> Any:
        with _lock:
            for key in [key for key in builder._options if _NOT_FOR_PROJECTS.fullmatch(key)]:
                del builder._options[key]
            os.environ.pop("SPARK_REMOTE", None)
            session = get_or_create(builder)
            _prepare(session)
            return session

    def sql(session: Any, sqlQuery: str, *args: Any, **kwargs: Any) -> Any:
        # Only Databricks has this statement, and here all catalogs are one.
        local = re.sub(r"(?is)^\s*USE\s+CATALOG\s.*", "USE spark_catalog.default", sqlQuery)
        return run_sql(session, local, *args, **kwargs)

    session_class.Builder.getOrCreate = get_local
    session_class.sql = sql


@unchecked()
def _prepare(session: Any) -> None:
    done = _prepared.setdefault(session, set())
    root = Path(Sandbox.current().root)
    samples = sorted(root.glob("samples/*.*.*"))
    sampled = {sample.stem.rpartition(".")[0] for sample in samples if sample.name[0] != "."}
    for name in sorted({*_schemas, *Sandbox.current().schemas, *sampled} - done):
        done.add(name)
        catalog, _, schema = name.rpartition(".")
        if catalog not in ("", "spark_catalog"):
            _alias_catalog(session, catalog)
        # Creating a schema starts the metastore, which is slow; it leaves this folder.
        if not (root / "tables" / f"{schema.lower()}.db").is_dir():
            _create_schema(session, schema)
        for sample in samples:
            if sample.stem.rpartition(".")[0] == name:
                _load_sample(session, sample)


def _load_sample(session: Any, sample: Path) -> None:
    """Makes a table of a file such as ``main.sales.orders.csv``, unless the table exists."""
    schema, table = sample.stem.lower().split(".")[-2:]
    if not table_folder(sample.stem).is_dir():
        reader = session.read.format(sample.suffix[1:]).options(header=True, inferSchema=True)
        reader.load(f"file:{sample}").write.saveAsTable(f"`{schema}`.`{table}`", mode="overwrite")


def _create_schema(session: Any, schema: str) -> None:
    if re.fullmatch(r"\w+", schema, re.ASCII):
        session.sql(f"CREATE SCHEMA IF NOT EXISTS `{schema}`")
    else:
        print(f"Local Spark cannot hold tables in the schema {schema!r}.", file=sys.stderr)


def _alias_catalog(session: Any, catalog: str) -> None:
    """Makes ``catalog`` a second name for Spark's own, which only Delta's catalog can be."""
    key = f"spark.sql.catalog.{catalog}"
    has_delta = session.conf.get("spark.sql.catalog.spark_catalog", None) == _DELTA_CATALOG
    if not has_delta or session.conf.get(key, None):
        return
    session.conf.set(key, _DELTA_CATALOG)
    state = session._jsparkSession.sessionState()
    own = session._jvm.org.apache.spark.sql.execution.datasources.v2.V2SessionCatalog
    state.catalogManager().catalog(catalog).setDelegateCatalog(own(state.catalog()))


def _wait_for_turn() -> int | None:
    if sys.platform == "win32":
        return None
    import fcntl

    turn = os.open(Path(Sandbox.current().root, ".rehearsal", "spark.lock"), os.O_CREAT | os.O_RDWR)
    fcntl.flock(turn, fcntl.LOCK_EX)
    return turn


def _leave(gateway: Any, turn: int | None) -> None:
    """The JVM would outlive this process by a moment, and hold the metastore meanwhile."""
    # A context that loses its JVM ends the log with a traceback.
    with contextlib.suppress(Exception):
        sys.modules["pyspark"].SparkContext._active_spark_context.stop()
    jvm = getattr(gateway, "proc", None)
    if jvm is not None:
        jvm.terminate()
        with contextlib.suppress(Exception):
            jvm.wait(timeout=30)
    if turn is not None:
        os.close(turn)
