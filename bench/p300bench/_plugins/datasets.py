"""From the ways to name a dataset to a `Dataset`."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from p300bench._model.entries import Dataset
from p300bench._model.errors import InputError
from p300bench._plugins.registry import installed
from p300bench._plugins.specs import Choice, checked_parameters, frozen, join_spec, split_spec
from p300bench._system.names import unknown


def is_ready(source: Any) -> bool:
    """It is a dataset already, or the name of one, and not something to be opened."""
    if isinstance(source, str):
        return source.partition(":")[0].strip() in installed().all("dataset")
    return isinstance(source, Dataset)


def resolve_dataset(source: Any, options: Mapping[str, Any]) -> Dataset:
    """`options` are a named dataset's parameters, or say how to read anything else."""
    given = {key: value for key, value in options.items() if value is not None}
    if not is_ready(source):
        opened = installed().hook.p300bench_open(source=source, options=given)
        if opened is None:
            raise not_found(source)
        return opened
    if isinstance(source, str):
        name, typed = split_spec(source)
        source, given = installed().get("dataset", name), typed | given
    if not given:
        return source
    values = {key: frozen(value) for key, value in given.items()}
    if any(isinstance(value, Choice) for value in values.values()):
        raise InputError(
            f"{source.name}: sweep and tune are for detectors. Give the dataset once a value."
        )
    values = checked_parameters(source.name, source.sessions, values)
    sessions = partial(source.sessions, **values)
    return replace(source, name=join_spec(source.name, values), sessions=sessions)


def parameters_of(dataset: Dataset) -> Mapping[str, Any]:
    """The plain values that were set on a dataset, for the record."""
    values = dataset.sessions.keywords if isinstance(dataset.sessions, partial) else {}
    return {key: value for key, value in values.items() if isinstance(value, str | int | float)}


def not_found(source: Any) -> InputError:
    if not isinstance(source, str | Path):
        return InputError(f"cannot make a dataset of a {type(source).__name__}")
    path = Path(source)
    if path.exists():
        return InputError(f"no installed plugin can read {path}")
    if isinstance(source, Path) or len(path.parts) > 1 or (path.suffix and ":" not in source):
        return InputError(f"there is no file or folder {path.absolute()}")
    folders = [f"./{entry.name}" for entry in Path().glob("[!.]*") if entry.is_dir()]
    return unknown("dataset", source.partition(":")[0], [*installed().all("dataset"), *folders])
