"""The pluggy hook specifications. A plugin implements any of them, marked with `@hookimpl`."""
# mypy: disable-error-code="empty-body"

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pluggy

from p300bench._model.entries import Dataset, Method, Metric, Protocol, Study

hookspec = pluggy.HookspecMarker("p300bench")
hookimpl = pluggy.HookimplMarker("p300bench")


@hookspec
def p300bench_detectors() -> Iterable[Method]:
    """Offer detectors."""


@hookspec
def p300bench_decoders() -> Iterable[Method]:
    """Offer decoders, which run under the protocol `replay`."""


@hookspec
def p300bench_datasets() -> Iterable[Dataset]:
    """Offer datasets."""


@hookspec
def p300bench_protocols() -> Iterable[Protocol]:
    """Offer ways to split data."""


@hookspec
def p300bench_metrics() -> Iterable[Metric]:
    """Offer further columns of `results.csv`."""


@hookspec
def p300bench_studies() -> Iterable[Study]:
    """Offer papers' own experiments."""


@hookspec
def p300bench_suites() -> Iterable[Path]:
    """Offer suite files, each named by its stem."""


@hookspec(firstresult=True)
def p300bench_open(source: Any, options: Mapping[str, Any]) -> Dataset | None:
    """Make a dataset of a path, a prefixed name or an object; None if it is not of your kind.

    `options` holds only what the user gave of the keyword arguments of `open_dataset`.
    """


@hookspec(firstresult=True)
def p300bench_inspect(source: Any, options: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    """Describe each recording of a source, even one whose target marker is not yet known."""
