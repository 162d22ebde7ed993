"""Loads the staged configuration, around what only a run can resolve."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from .catalog import is_unknown, resolve_entries, without_differences
from .conf import Conf, StagedConf
from .entries import leaves_of, texts_in
from .errors import ProjectError
from .hooks import hooks_read_clock, may_register_resolvers
from .resolvers import UNKNOWN, changes_over_time, custom_resolvers, stand_in_for

_SPARK_PATTERNS = ["spark*", "spark*/**"]
_UNREGISTERED = re.compile(r"Unsupported interpolation type ([\w.]+)")
_MISSING_GLOBAL = re.compile(r"Globals key '([^'.]+)")


@dataclass
class Configuration:
    #: The catalog's entries for the datasets that nodes use.
    entries: dict[str, dict[str, Any]] = field(default_factory=dict)
    #: The datasets whose place synth cannot know, because of the `clock` or of a `hook`.
    varying: dict[str, str] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    #: The dotted names of the parameters that each load gives another value.
    varying_parameters: list[str] = field(default_factory=list)
    globals: dict[str, Any] = field(default_factory=dict)
    spark: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def load_configuration(
    conf: Conf,
    staged: StagedConf,
    env: str,
    runtime_parameters: dict[str, Any],
    names: set[str],
    clock_variables: Collection[str],
) -> Configuration:
    """``clock_variables`` are those that the project sets to the time as it is imported."""
    from_hooks: list[str] = []

    def load(loader: Any, kind: str) -> dict[str, Any]:
        try:
            return staged.load(loader, kind)
        except ProjectError as error:
            resolver = _UNREGISTERED.search(str(error))
            if resolver and resolver[1] not in from_hooks and may_register_resolvers(conf.settings):
                from_hooks.append(resolver[1])
                stand_in_for(resolver[1])
                return load(loader, kind)
            missing = _MISSING_GLOBAL.search(str(error))
            if missing and missing[1] in conf.private("globals"):
                raise ProjectError(
                    f"{error}\nOnly conf/local defines it, and that is never deployed. Add it to "
                    f"the globals of {conf.base_env} or of the environment."
                ) from error
            raise

    loader = conf.loader(staged, env, runtime_parameters)
    result = Configuration(resolve_entries(load(loader, "catalog"), names))
    result.parameters = load(loader, "parameters")
    with contextlib.suppress(Exception):  # A loader of the project's own need not have them.
        result.globals = dict(loader["globals"])
    if from_hooks:
        reason = "clock" if hooks_read_clock(conf.settings) else "hook"
        result.varying = {name: reason for name, it in result.entries.items() if is_unknown(it)}
        leaves = leaves_of(result.parameters) if reason == "clock" else ()
        result.varying_parameters = [name for name, it in leaves if UNKNOWN in str(it)]
    try:
        if hasattr(loader, "config_patterns"):
            loader.config_patterns.setdefault("spark", _SPARK_PATTERNS)
            result.spark = load(loader, "spark")
    except ProjectError as error:
        if conf.loads_spark and "literal credential" in str(error):
            raise
        # Only a hook would load it, so it need not stop a run.
        if conf.loads_spark:
            result.warnings.append(f"No Spark setting of the project reaches a cluster. {error}")

    resolvers = custom_resolvers(staged.texts.values()) - set(from_hooks)
    if not resolvers and not clock_variables:
        return result

    def again(*replaced: str) -> tuple[dict[str, dict[str, Any]], dict[str, Any]]:
        fresh = conf.loader(staged, env, runtime_parameters)
        # A loader may register its resolvers anew each time that it is made.
        for name in (*from_hooks, *replaced):
            stand_in_for(name)
        entries = resolve_entries(staged.load(fresh, "catalog"), names)
        return entries, staged.load(fresh, "parameters")

    second = again()
    changing = list(filter(changes_over_time, sorted(resolvers)))
    for name in changing:
        stand_in_for(name)
    os.environ.update(dict.fromkeys(clock_variables, UNKNOWN))
    # Another resolver may not work with a stand-in.
    with contextlib.suppress(Exception):
        second = again(*changing) if changing or clock_variables else second
    _note_differences(result, *second)
    return result


def _note_differences(
    first: Configuration, entries: dict[str, dict[str, Any]], parameters: dict[str, Any]
) -> None:
    for name, before in first.entries.items():
        entry = without_differences(before, entries.get(name, before))
        if is_unknown(entry) and dict(texts_in(entry)) != dict(texts_in(before)):
            first.entries[name], first.varying[name] = entry, "clock"
    later = dict(leaves_of(parameters))
    first.varying_parameters += [
        name for name, it in leaves_of(first.parameters) if _plain(it) != _plain(later.get(name))
    ]


def _plain(value: Any) -> str:
    """A resolver may make an object, which is told from its twin only by its address."""
    return re.sub(r" at 0x\w+", "", repr(value))
