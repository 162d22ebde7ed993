"""Lays job parameters over Kedro's parameters."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ..nested import value_at, with_value
from .errors import LaunchError
from .parameter_types import guess_parameter, parse_parameter


class Overrides:
    def __init__(self, texts: Mapping[str, str], kinds: Mapping[str, str]) -> None:
        unknown = sorted(set(texts) - set(kinds))
        if unknown:
            raise LaunchError(f"The release has no parameter {', '.join(unknown)}.")
        # Sorted, so that `a.b` is laid over `a`.
        self._given = [(name, texts[name], kinds[name]) for name in sorted(texts)]

    def __bool__(self) -> bool:
        return bool(self._given)

    def runtime_params(self) -> dict[str, Any]:
        """For the session, so that ``${runtime_params:…}`` and other references follow."""
        tree: dict[str, Any] = {}
        for name, text, kind in self._given:
            tree = with_value(tree, name.split("."), _escaped(guess_parameter(name, text, kind)))
        return tree

    def parameters(self, loader: Any) -> dict[str, Any]:
        """All parameters, from a config loader that was given :meth:`runtime_params`.

        Kedro merges an override into each layer, and the environment's layer then replaces the
        whole top-level key. The siblings that this loses are taken from the base layer.
        """
        merged = config_of(loader, "parameters")
        base = config_of(loader, "parameters", env=getattr(loader, "base_env", None) or loader.env)
        try:
            configured, conf_is_known = config_of(loader, "parameters", runtime_params={}), True
        except Exception:
            # The conf refers to a value that only the override supplies.
            configured, conf_is_known = base, False
        result: dict[str, Any] = _restored(merged, configured, base)
        for name, text, kind in self._given:
            path = name.split(".")
            if conf_is_known:
                value = parse_parameter(name, text, kind, value_at(configured, path))
            else:
                value = guess_parameter(name, text, kind)
            result = with_value(result, path, value)
        return result


def config_of(loader: Any, kind: str, **settings: Any) -> dict[str, Any]:
    """One kind of configuration, or an empty one. The loader has ``settings`` meanwhile."""
    from kedro.config import MissingConfigException

    before = {name: getattr(loader, name) for name in settings}
    vars(loader).update(settings)
    try:
        return dict(loader[kind])
    except MissingConfigException:
        return {}
    finally:
        vars(loader).update(before)


def _restored(merged: Any, configured: Any, base: Any) -> Any:
    """``merged``, with the keys that ``configured`` has and it lacks."""
    if not (isinstance(merged, Mapping) and isinstance(configured, Mapping)):
        return merged
    base = base if isinstance(base, Mapping) else {}
    lost = {key: base.get(key, value) for key, value in configured.items()}
    kept = {key: _restored(it, configured.get(key), base.get(key)) for key, it in merged.items()}
    return {**lost, **kept}


def _escaped(value: Any) -> Any:
    """Keeps OmegaConf from reading ``${…}`` in a value as a reference."""
    if isinstance(value, str):
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    if isinstance(value, list):
        return [_escaped(item) for item in value]
    if isinstance(value, dict):
        return {key: _escaped(item) for key, item in value.items()}
    return value
