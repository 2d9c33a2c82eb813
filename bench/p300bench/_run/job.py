"""Do one job: get the trials, split them, and let the detector answer in each fold."""

import importlib
import time
import traceback
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from p300bench._model.arrays import Bools
from p300bench._model.entries import Protocol, Scored
from p300bench._model.errors import Skip
from p300bench._model.recipe import Recipe
from p300bench._model.results import JobName, Record, Status, Timing
from p300bench._model.tracing import note, tracing
from p300bench._model.trials import Detector, Trials
from p300bench._plugins.detectors import Variant, recipe_of
from p300bench._prepare.cache import Prepared
from p300bench._run.folds import joined_detections, run_fold, seed_globals, training_trials
from p300bench._run.splits import fair_folds, fit_to_train
from p300bench._run.supply import BadData, LeftOut, Source, Supply
from p300bench._run.warm_up import warm_up
from p300bench._system.machine import machine

_MAX_REASON = 500


@dataclass(frozen=True)
class Job:
    """One detector under one protocol on one session.

    Attributes:
        sources: The other sessions that train.
        skip: Why it cannot be done, where the plan already shows that.
        repeats: How often each fold is timed.
    """

    name: JobName
    key: str
    tested: Source
    sources: tuple[Source, ...]
    protocol: Protocol
    detector: Variant
    seed: int
    repeats: int
    versions: dict[str, str]
    skip: str | None = None

    def record(self, status: Status, reason: str = "", **fields: Any) -> Record:
        sources = (self.tested, *self.sources)
        return Record(
            self.name,
            self.key,
            new_id(),
            status,
            " ".join(reason.split())[:_MAX_REASON],
            checksums={name: sha1 for s in sources for name, sha1 in s.checksums.items()},
            seed=self.seed,
            machine=machine(),
            versions=self.versions,
            **fields,
        )


def new_id() -> str:
    """Unique, and later ones sort after earlier ones."""
    return f"{time.time_ns():016x}{uuid.uuid4().hex[:8]}"


def execute(job: Job, supply: Supply, clock: Callable[[bool], None]) -> Record:
    """`clock` is told whether the time limit applies just now. Only `BadData` is raised."""
    record = _attempt(job, supply, clock)
    lacking = any(source.digest in supply.left_out for source in (job.tested, *job.sources))
    return replace(record, provisional=lacking)


def _attempt(job: Job, supply: Supply, clock: Callable[[bool], None]) -> Record:
    try:
        with job.detector.builder(job.seed) as build, tracing() as trace:
            _import_libraries(job)
            seed_globals(job.seed)
            record = _score(job, supply, build, clock)
        return replace(record, notes=tuple(dict.fromkeys([*trace.notes, *record.notes])))
    except BadData:
        raise
    except Skip as skip:
        return job.record("skipped", str(skip), left_out=isinstance(skip, LeftOut))
    except BaseException as error:  # a detector may well call sys.exit
        reason = f"{type(error).__name__}: {error}".removesuffix(": ")
        return job.record("failed", reason, log=traceback.format_exc())


def _import_libraries(job: Job) -> None:
    """One that is first imported inside `fit` would count against the time limit."""
    for name in job.versions.keys() - {"python"}:
        with suppress(Exception):  # it may be optional; if not, the detector will say so
            importlib.import_module(name)


def _score(
    job: Job, supply: Supply, build: Callable[[], Detector], clock: Callable[[bool], None]
) -> Record:
    clock(True)
    recipe = recipe_of(build())
    clock(False)
    own = supply.prepared(job.tested, recipe)
    for remark in own.notes:
        note(remark)
    folds = fair_folds(job.protocol, own, recipe, job.seed)
    others = _others(job, supply, recipe)

    results = []
    for index, fold in enumerate(folds):
        tested = own.fingerprints[fold.test]
        parts = [(s.session.subject, fit_to_train(other, tested)) for s, other in others.items()]
        parts.append((job.tested.session.subject, own.trials.take(fold.train)))
        train, test = training_trials(parts, own.trials.take(fold.test))
        if index == 0:
            _warm_up_once(job, supply, build, train, clock)
            clock(True)
        results.append(run_fold(build, train, test, index, job.seed, job.repeats))

    rows = np.concatenate([fold.test for fold in folds])
    order = np.argsort(rows)
    fold_of = np.repeat(np.arange(len(folds)), [len(fold.test) for fold in folds])
    found = joined_detections([result.detections for result in results], order)
    shared = _summed([timing for part in (own, *others.values()) for timing in part.timings])
    return job.record(
        "ok",
        scored=Scored(own.events.take(rows[order]), found, fold_of[order]),
        notes=tuple(remark for result in results for remark in result.notes),
        timings=(*shared, *(timing for result in results for timing in result.timings)),
        reference_cpu_s=tuple(result.reference_cpu_s for result in results),
        n_train=tuple(result.n_train for result in results),
        sources=tuple(f"{source.session.subject}/{source.session.name}" for source in others),
        signal_rms=own.signal_rms,
        response=_response(own.trials, recipe),
    )


def _warm_up_once(
    job: Job,
    supply: Supply,
    build: Callable[[], Detector],
    train: Trials,
    clock: Callable[[bool], None],
) -> None:
    """Another protocol, dataset or shape of trial may reach code that has not run yet."""
    work = ("detect", job.name.detector, job.name.protocol, job.name.dataset, train.data.shape[1:])
    if work not in supply.warm and warm_up(build, train, lambda: clock(True)):
        supply.warm.add(work)


def _others(job: Job, supply: Supply, recipe: Recipe) -> dict[Source, Prepared]:
    others = {}
    for source in job.sources:
        try:
            others[source] = supply.prepared(source, recipe)
        except LeftOut:
            continue
        except Skip as skip:
            note(f"does not train on {source.session.subject}/{source.session.name}: {skip}")
    if job.sources and not others:
        raise Skip("none of the other sessions can be used for training")
    return others


def _summed(timings: Sequence[Timing]) -> list[Timing]:
    totals: dict[tuple[str, str], Timing] = {}
    for new in timings:
        old = totals.get(new[:2], new._replace(wall_s=0.0, cpu_s=0.0))
        totals[new[:2]] = new._replace(wall_s=old.wall_s + new.wall_s, cpu_s=old.cpu_s + new.cpu_s)
    return list(totals.values())


def _response(trials: Trials, recipe: Recipe) -> dict[str, Any]:
    """The class averages at Pz, or else at Cz, or else at the last channel."""
    if trials.y.all() or not trials.y.any():
        return {}
    names = [name.casefold() for name in trials.channels]
    row = next((names.index(name) for name in ("pz", "cz") if name in names), len(names) - 1)

    def average(members: Bools) -> list[float]:
        return [float(f"{value:.4g}") for value in trials.data[members, row].mean(axis=0)]

    return {
        "channel": trials.channels[row],
        "start_s": trials.start_s,
        "rate_hz": trials.rate_hz,
        "target": average(trials.y),
        "nontarget": average(~trials.y),
        "microvolts": trials.microvolts,
        "default_recipe": recipe == Recipe(),
    }
