"""Find the installed plugins and look up what they offer."""

import logging
from collections.abc import Iterable
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import pluggy

from p300bench._model.entries import Dataset, Method, Metric, Protocol, Study
from p300bench._model.errors import InputError
from p300bench._plugins import hooks
from p300bench._system.names import unknown

log = logging.getLogger("p300bench")

KINDS: dict[str, tuple[str, type]] = {
    "detector": ("p300bench_detectors", Method),
    "decoder": ("p300bench_decoders", Method),
    "dataset": ("p300bench_datasets", Dataset),
    "protocol": ("p300bench_protocols", Protocol),
    "metric": ("p300bench_metrics", Metric),
    "study": ("p300bench_studies", Study),
    "suite": ("p300bench_suites", Path),
}


class Registry:
    """What a set of plugins offers. A plugin that fails is reported and left out."""

    def __init__(self, points: Iterable[metadata.EntryPoint]) -> None:
        self._manager = pluggy.PluginManager("p300bench")
        self._manager.add_hookspecs(hooks)
        self._offers: dict[str, dict[str, Any]] = {}
        self.hook = self._manager.hook
        self.packages: set[str] = set()
        for point in sorted(points, key=lambda point: point.value):
            self.packages.add(point.module.partition(".")[0])
            try:
                self._manager.register(point.load(), name=point.value)
            except (Exception, SystemExit) as error:
                self._manager.unregister(name=point.value)
                _report(point.value, error)

    def all(self, kind: str) -> dict[str, Any]:
        if kind not in self._offers:
            self._offers[kind] = self._collect(kind)
        return self._offers[kind]

    def get(self, kind: str, name: str) -> Any:
        if name not in self.all(kind):
            raise unknown(kind, name, self.all(kind))
        return self.all(kind)[name]

    def _collect(self, kind: str) -> dict[str, Any]:
        hook, expected = KINDS[kind]
        offers: dict[str, Any] = {}
        owners: dict[str, str] = {}
        for impl in getattr(self.hook, hook).get_hookimpls():
            try:
                entries: list[Any] = list(impl.function() or ())
                if not all(isinstance(entry, expected) for entry in entries):
                    raise TypeError(f"{hook} must return a list of {expected.__name__}")
            except (Exception, SystemExit) as error:
                _report(impl.plugin_name, error)
                continue
            for entry in entries:
                name = entry.stem if isinstance(entry, Path) else entry.name
                if name in offers:
                    raise InputError(
                        f"the {kind} name {name!r} is claimed by two plugins, {owners[name]} and "
                        f"{impl.plugin_name}. Rename it in one of them, or uninstall one."
                    )
                offers[name], owners[name] = entry, impl.plugin_name
        return offers


def _report(plugin: str, error: BaseException) -> None:
    log.warning("the plugin %s failed and is left out: %s: %s", plugin, type(error).__name__, error)


@cache
def installed() -> Registry:
    return Registry(metadata.entry_points(group="p300bench"))
