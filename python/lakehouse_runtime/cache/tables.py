"""The cache database, through Spark SQL."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .errors import DataGoneError


@dataclass(frozen=True)
class TableDetail:
    #: In seconds since the epoch, as are all times of the clean-up.
    created: float
    modified: float
    size: int


def _quoted(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


class SparkTables:
    def __init__(self, spark: Any, database: str) -> None:
        self._spark = spark
        self._database = ".".join(_quoted(part) for part in database.split("."))

    def create(self) -> None:
        self._spark.sql(f"CREATE DATABASE IF NOT EXISTS {self._database}")

    def exists(self) -> bool:
        return bool(self._spark.catalog.databaseExists(self._database))

    def names(self) -> list[str]:
        rows = self._spark.sql(f"SHOW TABLES IN {self._database}").collect()
        return [row.tableName for row in rows if not row.isTemporary]

    def detail(self, name: str) -> TableDetail | None:
        """None for a view or another format than Delta, which the library never writes."""
        try:
            row = self._spark.sql(f"DESCRIBE DETAIL {self._table(name)}").collect()[0]
        except Exception as error:
            if "EXPECT_TABLE_NOT_VIEW" in str(error):
                return None
            if "DELTA_PATH_DOES_NOT_EXIST" in str(error):
                raise DataGoneError(name) from error
            raise
        if row["format"] != "delta":
            return None
        # Spark gives naive times in this process's zone, which timestamp() assumes too.
        return TableDetail(
            created=row["createdAt"].timestamp(),
            modified=row["lastModified"].timestamp(),
            size=row["sizeInBytes"] or 0,
        )

    def drop(self, name: str) -> None:
        self._spark.sql(f"DROP TABLE IF EXISTS {self._table(name)}")

    def _table(self, name: str) -> str:
        return f"{self._database}.{_quoted(name)}"
