"""Turns the text of a job parameter into a value of its default's type."""

from __future__ import annotations

import contextlib
import json
from typing import Any

from .errors import LaunchError

_EXPECTED = {
    "integer": "a whole number, such as 5",
    "number": "a number, such as 0.5",
    "boolean": "true or false",
    "list": 'a list, such as ["a", "b"]',
    "map": 'a map, such as {"a": 1}',
    "any": "a JSON or YAML value",
}
_KINDS = {str: "string", bool: "boolean", int: "integer", float: "number", list: "list"}


def kind_of(value: Any) -> str:
    return "map" if isinstance(value, dict) else _KINDS.get(type(value), "any")


def parse_parameter(name: str, text: str, kind: str, configured: Any = None) -> Any:
    """``kind`` is the type of the job's default, and ``configured`` the value in Kedro's conf."""
    if kind == "any":
        if text == "null":
            return None
        kind = kind_of(configured)
    # JSON has one kind of number, so only the conf can tell that a default of 1 means 1.0.
    if kind == "integer" and isinstance(configured, float):
        kind = "number"
    try:
        return _parse(text, kind, configured)
    except ValueError:
        raise LaunchError(
            f"The parameter {name} is {text!r}, but it takes {_EXPECTED[kind]}."
        ) from None


def guess_parameter(name: str, text: str, kind: str) -> Any:
    """The value before Kedro's conf is read, when an integer may yet turn out to be a float."""
    if kind == "integer":
        for convert in (int, float):
            with contextlib.suppress(ValueError):
                return convert(text)
    return parse_parameter(name, text, kind)


def _parse(text: str, kind: str, configured: Any) -> Any:
    if kind == "string":
        return text
    if kind == "integer":
        return int(text)
    if kind == "number":
        return float(text)
    if kind == "boolean":
        return bool(["false", "true"].index(text.strip().lower()))
    texts = isinstance(configured, list) and {type(item) for item in configured} == {str}
    value = _structured(text, kind, texts)
    if kind != "any" and kind_of(value) != kind:
        raise ValueError(text)
    return value


def _structured(text: str, kind: str, only_texts: bool) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        if kind == "any" and not text.lstrip().startswith(("[", "{")):
            return text
    import yaml

    try:
        # BaseLoader keeps 007 and NO as text.
        return yaml.load(text, yaml.BaseLoader if only_texts else yaml.SafeLoader)
    except yaml.YAMLError as error:
        raise ValueError(text) from error
