"""Secrets from Databricks secret scopes. No message here holds a secret's value."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from ..nested import with_value
from .errors import LaunchError


def read_secret(reference: Mapping[str, Any]) -> str:
    scope, key = reference["scope"], reference["key"]
    try:
        return str(_dbutils().secrets.get(scope=scope, key=key))
    except Exception as error:
        raise LaunchError(
            f"Cannot read the secret {key!r} of the scope {scope!r}. Check that it has a value and "
            f"that the job's identity has READ on the scope. {error}"
        ) from error


def with_credentials(
    existing: Mapping[str, Any], references: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    """Kedro's credentials, with each referenced secret put in its place."""
    credentials = dict(existing)
    for reference in references:
        path = reference["path"]
        text = read_secret(reference)
        value = text if len(path) > 1 else _fields(text, reference)
        credentials = with_value(credentials, path, value)
    return credentials


def _fields(text: str, reference: Mapping[str, Any]) -> dict[str, Any]:
    try:
        fields = json.loads(text)
    except ValueError:
        fields = None
    if not isinstance(fields, dict):
        raise LaunchError(
            f"The secret {reference['key']!r} stands for all of the credentials "
            f"{reference['path'][0]!r}, so it must hold a JSON object. Change the secret, or map "
            "each field to a secret of its own."
        )
    return fields


def _dbutils() -> Any:
    # A task runs inside IPython, whose dbutils works whichever SDK the project has installed.
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if shell is not None and "dbutils" in shell.user_ns:
        return shell.user_ns["dbutils"]
    from databricks.sdk.runtime import dbutils

    return dbutils
