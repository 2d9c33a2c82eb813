"""Open users' own recordings. Every command imports this, so the readers are imported late."""

import os
from collections.abc import Mapping
from typing import Any

from p300bench import Dataset, hookimpl


@hookimpl(trylast=True)
def p300bench_open(source: Any, options: Mapping[str, Any]) -> Dataset | None:
    if _names_nothing(source):
        return None
    from p300bench_datasets._files.find.sources import collect

    collection = collect(source, options)
    return collection.dataset() if collection else None


@hookimpl(trylast=True)
def p300bench_inspect(source: Any, options: Mapping[str, Any]) -> list[dict[str, Any]] | None:
    if _names_nothing(source):
        return None
    from p300bench_datasets._files.find.describe import describe
    from p300bench_datasets._files.find.sources import collect

    collection = collect(source, options)
    return describe(collection) if collection else None


def _names_nothing(source: Any) -> bool:
    if isinstance(source, str) and source.lower().startswith("moabb:"):
        return False
    return isinstance(source, str | os.PathLike) and not os.path.exists(os.path.expanduser(source))
