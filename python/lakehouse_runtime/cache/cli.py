"""The entry points of the cache's wheel tasks. Each returns on success and raises on failure."""

from __future__ import annotations

import importlib
import math
import sys
import time

from .cleanup import Cleanup, size_text
from .errors import CacheError
from .folders import DbutilsFolders
from .tables import SparkTables

_SWITCH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def parse_retention(text: str) -> float:
    try:
        days = float(text)
    except ValueError:
        days = math.nan
    if not 0 < days < math.inf:
        raise CacheError(f"retention_days is {text!r}. Use a number above zero, such as 7 or 0.5.")
    return days


def parse_dry_run(text: str) -> bool:
    choice = _SWITCH.get(text.strip().lower())
    if choice is None:
        raise CacheError(f"dry_run is {text!r}. Use true or false.")
    return choice


def _open(database: str, folder: str) -> tuple[SparkTables, DbutilsFolders]:
    spark = importlib.import_module("pyspark.sql").SparkSession.builder.getOrCreate()
    dbutils = importlib.import_module("databricks.sdk.runtime").dbutils
    return SparkTables(spark, database), DbutilsFolders(dbutils.fs, folder)


def clean(
    database: str, tables: SparkTables, folders: DbutilsFolders, days: float, dry_run: bool
) -> None:
    if not tables.exists():
        raise CacheError(
            f"The cache database {database} does not exist, or this identity cannot see it. "
            "Deploy the cache and, for a Hive database, run its set-up job once."
        )
    outcome = Cleanup(tables, folders, time.time(), days, dry_run).run()
    print(
        f"{'Dry run: would remove' if dry_run else 'Removed'} {len(outcome.tables)} tables "
        f"({size_text(outcome.freed)}) and {len(outcome.orphans)} orphaned metadata folders "
        f"from {database}; kept {outcome.kept} tables."
    )
    if outcome.failures:
        details = "; ".join(f"{name}: {reason}" for name, reason in outcome.failures.items())
        raise CacheError(f"{len(outcome.failures)} entries could not be cleaned. {details}")


def clean_cache() -> None:
    """Arguments: DATABASE FOLDER retention_days=DAYS dry_run=BOOL."""
    database, folder, *named = sys.argv[1:]
    settings = dict(argument.split("=", 1) for argument in named)
    days = parse_retention(settings["retention_days"])
    dry_run = parse_dry_run(settings["dry_run"])
    clean(database, *_open(database, folder), days, dry_run)


def prepare_cache() -> None:
    """Arguments: DATABASE FOLDER."""
    database, folder = sys.argv[1:]
    tables, folders = _open(database, folder)
    tables.create()
    folders.create()
    print(f"The cache database {database} and the folder {folder} are ready.")
