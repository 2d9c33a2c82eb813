"""Pick a detector's values in one fold, by cross-validation inside that fold's training trials."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from p300bench._evaluate.metrics import auc
from p300bench._evaluate.protocols import blocks
from p300bench._model.arrays import Bools, Ints
from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import Skip
from p300bench._model.recording import Events
from p300bench._model.tracing import note, tracing
from p300bench._model.trials import Detections, Detector, Trials
from p300bench._prepare.copies import UNIQUE
from p300bench._run.answers import checked
from p300bench._run.folds import seed_globals, training_trials
from p300bench._run.job_trials import JobTrials
from p300bench._run.splits import fair_folds
from p300bench._run.trial_cache import Source

N_INNER_FOLDS = 3

Split = Callable[[JobTrials], tuple[Trials, Trials]]  # training trials, and labelled held-out ones


@dataclass(frozen=True, eq=False)
class Candidate:
    """One combination of values, named as `key=value`. Without tuning there is only one."""

    settings: str
    build: Callable[[], Detector]
    job_trials: JobTrials


def choose(candidates: Sequence[Candidate], index: int, seed: int) -> Candidate:
    """The highest mean AUC wins, then the highest balanced accuracy, then the first."""
    merits = []
    with tracing():  # the inner fits' stages and notes go nowhere
        splits = _inner_splits([candidate.job_trials for candidate in candidates], index, seed)
        for candidate in candidates:
            merits.append(_merit(candidate, splits, seed))
    if not any(merits):
        note("too few training trials to tune: the first value is used")
    best = candidates[merits.index(max(merits))]
    note(f"fold {index + 1} chose {best.settings}")
    return best


def _merit(candidate: Candidate, splits: Sequence[Split], seed: int) -> tuple[float, ...]:
    """Empty if no inner fold could be scored."""
    merits: list[tuple[float, float]] = []
    for split in splits:
        with suppress(Skip):
            train, held_out = split(candidate.job_trials)
            held_out = held_out.take(np.random.default_rng(seed).permutation(len(held_out)))
            seed_globals(seed)
            detector = candidate.build()
            detector.fit(train)
            merits += _merits(held_out, checked(detector.detect(held_out.blind()), len(held_out)))
    return tuple(np.mean(merits, axis=0).round(12).tolist()) if merits else ()


def _merits(truth: Trials, found: Detections) -> Iterator[tuple[float, float]]:
    """For each subject, whose scores may have a scale of their own."""
    subject = np.zeros(len(truth)) if truth.subject is None else truth.subject
    for number in np.unique(subject):
        y, rows = truth.y[subject == number], subject == number
        if y.any() and not y.all():
            yield auc(y, found.score[rows]), _balanced_accuracy(y, found.detected[rows])


def _balanced_accuracy(y: Bools, detected: Bools) -> float:
    return float(detected[y].mean() + 1 - detected[~y].mean()) / 2


def _inner_splits(by_recipe: Sequence[JobTrials], index: int, seed: int) -> list[Split]:
    """The same for all candidates, and of the same kind as the protocol's own split.

    That is blocks in time where the tested session trains, and else held-out subjects or sessions.
    """
    first, span_s = by_recipe[0], max(job_trials.span_s for job_trials in by_recipe)
    rows = reduce(np.intersect1d, [job_trials.folds[index].train for job_trials in by_recipe])
    tested = first.own.fingerprints[first.folds[index].test]
    if folds := _blocks(first, None, rows, span_s, seed):
        return [partial(_own_split, fold, tested) for fold in folds]
    sources = [source for source in first.others if all(source in m.others for m in by_recipe)]
    if len(sources) == 1:
        rows = np.flatnonzero(
            ~np.isin(first.others[sources[0]].fingerprints, tested[tested != UNIQUE])
        )
        folds = _blocks(first, sources[0], rows, span_s, seed)
        return [partial(_split_of_one_source, sources[0], fold) for fold in folds]
    subjects = list(dict.fromkeys(source.session.subject for source in sources))
    numbers = [
        subjects.index(s.session.subject) if subjects[1:] else n for n, s in enumerate(sources)
    ]
    group = {
        source: number % N_INNER_FOLDS for source, number in zip(sources, numbers, strict=True)
    }
    return [partial(_sources_split, group, held, tested) for held in sorted(set(group.values()))]


def _blocks(
    job_trials: JobTrials, source: Source | None, rows: Ints, span_s: float, seed: int
) -> list[Fold]:
    session = job_trials.others[source] if source else job_trials.own
    for n_folds in range(N_INNER_FOLDS, 1, -1):
        protocol = Protocol("tuning", partial(_in_blocks, n_folds))
        with suppress(Skip):
            events, prints = session.events.take(rows), session.fingerprints[rows]
            folds = fair_folds(protocol, events, prints, span_s, seed)
            return [Fold(rows[fold.train], rows[fold.test]) for fold in folds]
    return []


def _in_blocks(n_folds: int, events: Events, seed: int) -> list[Fold]:
    return blocks(events, n_folds)


def _own_split(fold: Fold, tested: Ints, job_trials: JobTrials) -> tuple[Trials, Trials]:
    own = job_trials.own
    parts = job_trials.parts(list(job_trials.others), np.r_[tested, own.fingerprints[fold.test]])
    parts.append((job_trials.subject, own.trials.take(fold.train)))
    return _with_labels(parts, own.trials.take(fold.test))


def _split_of_one_source(
    source: Source, fold: Fold, job_trials: JobTrials
) -> tuple[Trials, Trials]:
    trials = job_trials.others[source].trials
    return _with_labels([(source.session.subject, trials.take(fold.train))], trials.take(fold.test))


def _sources_split(
    group: dict[Source, int], held: int, tested: Ints, job_trials: JobTrials
) -> tuple[Trials, Trials]:
    held_out = [source for source in group if group[source] == held]
    none = job_trials.own.trials.take(slice(0))
    test, _ = training_trials(job_trials.parts(held_out, tested), none)
    seen = np.concatenate([tested, *(job_trials.others[s].fingerprints for s in held_out)])
    parts = job_trials.parts([source for source in group if source not in held_out], seen)
    return _with_labels([*parts, (job_trials.subject, none)], test)


def _with_labels(parts: list[tuple[str, Trials]], test: Trials) -> tuple[Trials, Trials]:
    train, blind = training_trials(parts, test)
    return train, replace(blind, labels=test.labels, subject=test.subject)
