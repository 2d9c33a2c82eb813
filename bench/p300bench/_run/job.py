"""Do one job: get the trials, split them, and let the detector answer in each fold."""

import importlib
import time
import traceback
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from p300bench._evaluate.replay import Replay, Settings
from p300bench._model.arrays import Bools
from p300bench._model.decoding import is_decoder
from p300bench._model.entries import Fold, Protocol, Scored
from p300bench._model.errors import Skip
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Events
from p300bench._model.results import JobName, Record, Status, Timing
from p300bench._model.tracing import note, stage, tracing
from p300bench._model.trials import Detector, Trials
from p300bench._plugins.detectors import Variant
from p300bench._plugins.recipes import recipe_of
from p300bench._plugins.specs import join_settings
from p300bench._run.folds import (
    Fitted,
    FoldResult,
    blind_trials,
    fitted,
    joined_detections,
    seed_globals,
    tested,
)
from p300bench._run.job_trials import gather
from p300bench._run.replay.job import as_decoder, replayed_fields, warm_up_decoder
from p300bench._run.trial_cache import BadData, LeftOut, Source, TrialCache
from p300bench._run.tuning import Candidate, choose
from p300bench._run.warm_up import warm_up
from p300bench._system.machine import machine

_MAX_REASON = 500
_LONGEST_PAUSE_S = 60.0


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


def execute(job: Job, trial_cache: TrialCache, clock: Callable[[bool], None]) -> Record:
    """`clock` is told whether the time limit applies just now. Only `BadData` is raised."""
    record = _attempt(job, trial_cache, clock)
    lacking = any(source.digest in trial_cache.left_out for source in (job.tested, *job.sources))
    return replace(record, provisional=lacking)


def _attempt(job: Job, trial_cache: TrialCache, clock: Callable[[bool], None]) -> Record:
    try:
        with job.detector.builder(job.seed) as build, tracing() as trace:
            _import_libraries(job)
            seed_globals(job.seed)
            record = _score(job, trial_cache, build, clock)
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
    job: Job, trial_cache: TrialCache, build: Callable[..., Detector], clock: Callable[[bool], None]
) -> Record:
    candidates = _candidates(job, trial_cache, build, clock)
    if isinstance(job.protocol, Replay):
        fields = _replay(job, job.protocol.settings, trial_cache, candidates, clock)
    else:
        fields = _cross_validate(job, trial_cache, candidates, clock)
    first = candidates[0].job_trials
    fields["timings"] = (*_shared(candidates), *fields["timings"])
    return job.record(
        "ok",
        **fields,
        sources=tuple(f"{s.session.subject}/{s.session.name}" for s in first.others),
        signal_rms=first.own.signal_rms,
    )


def _replay(
    job: Job,
    settings: Settings,
    trial_cache: TrialCache,
    candidates: list[Candidate],
    clock: Callable[[bool], None],
) -> dict[str, Any]:
    if (work := (job.name.detector, job.name.protocol, job.name.dataset)) not in trial_cache.warm:
        clock(True)
        warm_up_decoder(
            as_decoder(candidates[0].build, job.seed), candidates[0].job_trials, settings
        )
        trial_cache.warm.add(work)
    clock(True)
    return replayed_fields(candidates, settings, job.seed, job.repeats)


def _cross_validate(
    job: Job, trial_cache: TrialCache, candidates: list[Candidate], clock: Callable[[bool], None]
) -> dict[str, Any]:
    first = candidates[0].job_trials
    own, folds = first.own, first.folds
    for candidate in {id(candidate.job_trials): candidate for candidate in candidates}.values():
        _warm_up_once(job, trial_cache, candidate, clock)
    clock(True)
    results = [_fold(job, trial_cache, candidates, index) for index in range(len(folds))]

    rows = np.concatenate([fold.test for fold in folds])
    order = np.argsort(rows)
    fold_of = np.repeat(np.arange(len(folds)), [len(fold.test) for fold in folds])
    found = joined_detections([result.detections for result in results], order)
    return {
        "scored": Scored(own.events.take(rows[order]), found, fold_of[order]),
        "notes": tuple(remark for result in results for remark in result.notes),
        "timings": tuple(timing for result in results for timing in result.timings),
        "reference_cpu_s": tuple(result.reference_cpu_s for result in results),
        "n_train": tuple(result.n_train for result in results),
        "n_channels": tuple(result.n_channels for result in results),
        "calibration_s": _calibration_s(own.events, folds),
        "response": _response(own.trials, first.recipe),
    }


def _candidates(
    job: Job, trial_cache: TrialCache, build: Callable[..., Detector], clock: Callable[[bool], None]
) -> list[Candidate]:
    """Those whose recipe the data can meet. Candidates of one recipe share their trials."""
    sources = (job.tested, *job.sources)
    material_of = cache(lambda recipe: gather(trial_cache, sources, recipe, job.protocol, job.seed))
    candidates, skips = [], []
    for chosen in job.detector.candidates():
        clock(True)
        made, settings = build(**chosen), join_settings(chosen)
        recipe = recipe_of(made)
        clock(False)
        if is_decoder(made) and not isinstance(job.protocol, Replay):
            raise Skip("a decoder runs only under the protocol replay")
        try:
            candidates.append(Candidate(settings, partial(build, **chosen), material_of(recipe)))
        except Skip as skip:
            skips.append(skip)
            note(f"not tried: {settings}, since {skip}")
    if not candidates:
        raise skips[0]
    return candidates


def _fold(job: Job, trial_cache: TrialCache, candidates: list[Candidate], index: int) -> FoldResult:
    """A subject's sessions share one fit where none of them trains, and each is charged for it."""
    job_trials = candidates[0].job_trials
    fold, shared = job_trials.folds[index], job_trials.training_key(job_trials.folds[index])
    key = (job.name.detector, shared) if shared and not candidates[0].settings else None
    if key and trial_cache.last_fit and trial_cache.last_fit[0] == key:
        fit = trial_cache.last_fit[1]
        fit = replace(fit, timings=[timing._replace(fold=index) for timing in fit.timings])
        test = blind_trials(job_trials.own.trials.take(fold.test), fit.channels)
    else:
        trial_cache.last_fit = None
        fit, test = _fit(job, candidates, index)
        trial_cache.last_fit = (key, fit) if key else None
    return tested(fit, test, index, job.seed, job.repeats)


def _fit(job: Job, candidates: list[Candidate], index: int) -> tuple[Fitted, Trials]:
    """With the trials to test. The notes include those on choosing and joining the trials."""
    best = candidates[0]
    with tracing() as trace:
        if best.settings:
            with stage("tuning"):
                best = choose(candidates, index, job.seed)
        train, test = best.job_trials.train_and_test(best.job_trials.folds[index])
    fit = fitted(best.build, train, index, job.seed, job.repeats)
    tuning = [Timing("fit", "tuning", index, *trace.seconds["tuning"])] if best.settings else []
    return replace(fit, timings=tuning + fit.timings, notes=trace.notes + fit.notes), test


def _warm_up_once(
    job: Job, trial_cache: TrialCache, candidate: Candidate, clock: Callable[[bool], None]
) -> None:
    """Another protocol, dataset or shape of trial may reach code that has not run yet."""
    job_trials = candidate.job_trials
    protocol = job.name.protocol.partition(":")[0]
    work = (job.name.detector, protocol, job.name.dataset, job_trials.own.trials.data.shape[1:])
    if work not in trial_cache.warm:
        train, _ = job_trials.train_and_test(job_trials.folds[0])
        if warm_up(candidate.build, train, lambda: clock(True)):
            trial_cache.warm.add(work)


def _calibration_s(events: Events, folds: Sequence[Fold]) -> tuple[float, ...]:
    """Each trial takes the time until the next, though no more than a minute."""
    if events.onset_s is None or len(events) < 2:
        return ()
    intervals_s = np.diff(events.onset_s)
    lengths_s = np.minimum(np.append(intervals_s, np.median(intervals_s)), _LONGEST_PAUSE_S)
    return tuple(round(float(lengths_s[fold.train].sum()), 3) for fold in folds)


def _shared(candidates: Sequence[Candidate]) -> list[Timing]:
    """Preparation counts for each recipe, and reading once."""
    by_recipe = list(dict.fromkeys(candidate.job_trials for candidate in candidates))
    return _summed(
        [
            timing
            for job_trials in by_recipe
            for part in (job_trials.own, *job_trials.others.values())
            for timing in part.timings
            if timing.phase != "read" or job_trials is by_recipe[0]
        ]
    )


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
        return [float(f"{value:.4g}") for value in trials.data[members, row].mean(0, float)]

    return {
        "channel": trials.channels[row],
        "start_s": trials.start_s,
        "rate_hz": trials.rate_hz,
        "target": average(trials.y),
        "nontarget": average(~trials.y),
        "microvolts": trials.microvolts,
        "default_recipe": recipe == Recipe(),
    }
