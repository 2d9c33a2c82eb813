"""Jobs as they travel to a worker, and the replies that come back."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import cloudpickle

from p300bench._model.errors import InputError
from p300bench._model.results import Record, Status
from p300bench._plugins.local_modules import is_local
from p300bench._run.job import Job


@dataclass(frozen=True)
class PickledJob:
    """A pickled job, which only the process that runs strangers' code unpacks."""

    job: bytes
    run_id: str
    fresh: bool
    timeout_s: float | None


@dataclass(frozen=True)
class CrashedJob:
    """A job that ended without a record of its own: it crashed, or ran out of time."""

    status: Status
    reason: str
    log: str = ""
    machine: dict[str, Any] | None = None


@dataclass(frozen=True)
class Reply:
    """`outcome` is text if a data file is at fault, which stops the run."""

    outcome: Record | CrashedJob | str
    warnings: tuple[str, ...] = ()


def pickled(job: Job) -> bytes:
    try:
        return cloudpickle.dumps(job)
    except Exception as error:
        raise InputError(
            f"cannot send {job.name.detector} on {job.name.dataset} to a worker: {error}. Give the "
            "class, or a function that builds the object, in place of the object itself."
        ) from None


@contextmanager
def sending_by_value(names: Iterable[str]) -> Iterator[None]:
    """Pickle local modules as they are here: a worker may lack them, or miss a notebook's edit."""
    modules = [sys.modules[name] for name in names if is_local(name, sys.modules.get(name))]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
