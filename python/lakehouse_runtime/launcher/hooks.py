"""The Kedro hooks that the launcher adds to a project's own."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast

from kedro.config import MissingConfigException
from kedro.framework.hooks import hook_impl

from .catalog import with_shipped_paths, without_unreachable
from .errors import LaunchError
from .overrides import Overrides, config_of
from .release import Release
from .secrets import with_credentials
from .versions import RunVersions
from .workdir import Workdir

_Method = TypeVar("_Method", bound=Callable[..., None])


def _hook(**options: Any) -> Callable[[_Method], _Method]:
    return cast("Callable[[_Method], _Method]", hook_impl(**options))


class NodeOrder:
    """Runs a task's nodes in the order that they have in ``kedro run``.

    Kedro sorts nodes by their depth, which changes when the nodes of other tasks are taken away.
    That shows where they share a file, a table or a checkpoint without passing a dataset.
    """

    def __init__(self, whole: Any, unselected: Collection[str]) -> None:
        if unselected:
            whole = whole.only_nodes(*{node.name for node in whole.nodes}.difference(unselected))
        self._positions = {node.name: position for position, node in enumerate(whole.nodes)}

    @_hook(tryfirst=True)
    def before_pipeline_run(self, pipeline: Any) -> None:
        ordered = sorted(pipeline.nodes, key=lambda node: self._positions.get(node.name, 0))
        # A pipeline has no public way to take an order, and in Kedro 1 it caches `nodes`.
        pipeline._toposorted_nodes = ordered
        vars(pipeline).pop("nodes", None)


class TaskHooks:
    def __init__(
        self,
        release: Release,
        overrides: Overrides,
        datasets: Collection[str],
        workdir: Workdir,
        versions: RunVersions | None,
        before_node: Callable[[], None],
    ) -> None:
        self._release = release
        self._overrides = overrides
        self._datasets = datasets
        self._workdir = workdir
        self._versions = versions
        self._mapped: dict[str, Any] = {}
        self._before_node = before_node
        self._overrides_pending = bool(overrides)

    @_hook(tryfirst=True, specname="after_context_created")
    def before_project_hooks(self, context: Any) -> None:
        loader = context.config_loader
        if self._release.credentials:
            existing = config_of(loader, "credentials")
            loader["credentials"] = merged = with_credentials(existing, self._release.credentials)
            self._mapped = {
                it["path"][0]: merged[it["path"][0]] for it in self._release.credentials
            }
        elif not _has_config(loader, "credentials"):
            # A hook that adds to them would fail, as conf/local is not here.
            loader["credentials"] = {}
        try:
            self._apply_overrides(context)
        except LaunchError:
            raise
        except Exception:
            # The parameters may need a resolver that a later hook registers. They are read again.
            return

    @_hook(trylast=True, specname="after_context_created")
    def after_project_hooks(self, context: Any) -> None:
        self._apply_overrides(context)
        loader = context.config_loader
        # A hook that assigns the credentials would drop those from secrets.
        credentials = {**self._mapped, **config_of(loader, "credentials")}
        catalog, loader["credentials"] = without_unreachable(
            loader["catalog"], credentials, self._datasets
        )
        conf = (self._release.conf_folder, self._workdir.conf)
        shipped = [(it, self._workdir.folder / it) for it in self._release.shipped_paths]
        loader["catalog"] = with_shipped_paths(catalog, [conf, *shipped], self._workdir.folder)

    @_hook(tryfirst=True)
    def before_pipeline_run(self, pipeline: Any, catalog: Any) -> None:
        if self._versions:
            self._versions.apply(pipeline, catalog)

    @_hook(tryfirst=True)
    def before_node_run(self) -> None:
        self._before_node()

    def _apply_overrides(self, context: Any) -> None:
        if not self._overrides_pending:
            return
        # Kedro 0.19 would merge the escaped overrides in once more.
        if getattr(context, "_extra_params", None):
            object.__setattr__(context, "_extra_params", None)
        context.config_loader["parameters"] = self._overrides.parameters(context.config_loader)
        self._overrides_pending = False


def _has_config(loader: Any, kind: str) -> bool:
    try:
        loader[kind]
    except Exception as error:
        return not isinstance(error, MissingConfigException)
    return True
