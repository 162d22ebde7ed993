"""Finds literal credentials in configuration. Only their places are ever reported."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The one table of what looks like a secret, which TypeScript reads too.
_TABLE = json.loads(
    (Path(__file__).parents[3] / "lib" / "leaks" / "table.json").read_text(encoding="utf-8")
)
WAIVER: str = _TABLE["waiver"]


def _compile(rows: list[dict[str, Any]]) -> list[tuple[re.Pattern[str], re.Pattern[str]]]:
    def pattern(row: dict[str, Any], part: str) -> re.Pattern[str]:
        return re.compile(row.get(part, ""), re.ASCII | (0 if row.get("matchCase") else re.I))

    return [(pattern(row, "name"), pattern(row, "value")) for row in rows]


_NAMES = _compile(_TABLE["names"])
_HARMLESS = _compile(_TABLE["harmless"])
_FORMS = [form for _, form in _compile(_TABLE["forms"])]
_HARMLESS_IN_CODE = _compile(_TABLE["harmlessInCode"])
_HARMLESS_IN_YAML = _HARMLESS_IN_CODE + _compile(_TABLE["harmlessInYaml"])
PATTERNS: dict[str, re.Pattern[str]] = {
    way: re.compile(it, re.ASCII | re.I) for way, it in _TABLE["patterns"].items()
}
# What may stand beside a secret in a dataset's inline `credentials`.
_PUBLIC_FIELD = re.compile(
    r"(con|url|uri|name|user|host|port|database|schema|warehouse|role|account|region|project"
    r"|profile|(tenant|client)_id)$"
)


def _fits(rows: list[tuple[re.Pattern[str], re.Pattern[str]]], name: str, value: str) -> bool:
    return any(names.search(name) and values.search(value) for names, values in rows)


def _names_secret(name: str, value: str, among_credentials: bool = False) -> bool:
    # OmegaConf, a dataset factory or a template fills a placeholder in.
    if PATTERNS["placeholder"].search(value) or _fits(_HARMLESS, name, value):
        return False
    return (among_credentials and not _PUBLIC_FIELD.search(name)) or _fits(_NAMES, name, value)


def _has_form(text: str) -> bool:
    return any(form.search(text) for form in _FORMS)


def is_secret(name: str, value: str, among_credentials: bool = False) -> bool:
    """Whether a setting's name or its value's form shows a literal secret."""
    return (
        _names_secret(name, value, among_credentials)
        or _has_form(value)
        or any(_names_secret(*option) for option in PATTERNS["option"].findall(value))
        or any(
            _names_secret(*it)
            and not _fits(_HARMLESS_IN_YAML if way == "yaml" else _HARMLESS_IN_CODE, *it)
            for way in ("flag", "assignment", "flowMap", "yaml")
            for it in PATTERNS[way].findall(value)
        )
    )


def mask_secrets(text: str) -> str:
    """`text` for a message, without anything that has a secret's form."""
    for form in _FORMS:
        text = form.sub(lambda found: found[0].replace(found[1], "***"), text)
    return PATTERNS["userInUrl"].sub(r"\1***", text)


def secret_values(data: Any, name: str = "", among_credentials: bool = False) -> Iterator[str]:
    """The values in parsed configuration that their key, or their own form, marks as secret."""
    if isinstance(data, dict):
        inside = among_credentials or name == "credentials"
        for key, value in data.items():
            yield from secret_values(value, str(key), inside)
    elif isinstance(data, list):
        for value in data:
            yield from secret_values(value, name, among_credentials)
    elif isinstance(data, str):
        # Text under `credentials` is the key of an entry in the credentials files.
        if is_secret(name, data, among_credentials and name != "credentials"):
            yield data
    elif type(data) is int and re.search(r"pass(word|wd)$", name):
        yield str(data)


def has_secret_assignment(line: str) -> bool:
    """For text that has no parser: whether it gives a literal to something with a secret's name."""
    return any(_names_secret(name, value) for name, value in PATTERNS["setting"].findall(line))


def has_secret(line: str, known: set[str]) -> bool:
    """Whether a line holds something of a secret's form, or one of the `known` values."""
    return _has_form(line) or any(
        value in line and re.search(rf"(?<!\w){re.escape(value)}(?!\w)", line) for value in known
    )


def is_secret_name(name: str) -> bool:
    return any(names.search(name) and not values.pattern for names, values in _NAMES)
