"""Hold any protocol's folds to the rules: no training trial overlaps or copies a test trial."""

import numpy as np

from p300bench._evaluate.protocols import without_overlap
from p300bench._model.arrays import Bools, Ints
from p300bench._model.entries import Fold, Protocol
from p300bench._model.errors import Skip
from p300bench._model.recipe import Recipe
from p300bench._model.recording import Events
from p300bench._model.tracing import note
from p300bench._model.trials import Trials
from p300bench._prepare.cache import Prepared
from p300bench._prepare.copies import UNIQUE, originals


def fair_folds(
    protocol: Protocol, events: Events, fingerprints: Ints, span_s: float, seed: int
) -> list[Fold]:
    """`span_s` is the length of the signal that a trial draws on."""
    folds = _with_copies(protocol, events, originals(fingerprints), seed)
    folds = [Fold(fold.train[_may_train(events)[fold.train]], fold.test) for fold in folds]
    return folds if protocol.leaky else [without_overlap(fold, events, span_s) for fold in folds]


def trial_span_s(trials: Trials, recipe: Recipe) -> float:
    times_s = trials.times_s
    edges_s = [times_s[0], times_s[-1] + 1 / trials.rate_hz, *(recipe.baseline_s or ())]
    return float(max(edges_s) - min(edges_s))


def fit_to_train(other: Prepared, tested: Ints) -> Trials:
    kept = rows_to_train(other, tested)
    return other.trials if kept.all() else other.trials.take(kept)


def rows_to_train(other: Prepared, tested: Ints) -> Bools:
    """Another session's trials, but for copies of those that have the fingerprints `tested`."""
    copies = np.isin(other.fingerprints, tested[tested != UNIQUE])
    if copies.any():
        note(f"{copies.sum()} trials of another session copy test trials, and do not train")
    return _may_train(other.events) & ~copies


def _may_train(events: Events) -> Bools:
    return np.ones(len(events), bool) if events.test_only is None else ~events.test_only


def _with_copies(protocol: Protocol, events: Events, original: Ints, seed: int) -> list[Fold]:
    """The protocol splits the distinct trials, and each copy goes where its original goes."""
    distinct = np.flatnonzero(original == np.arange(len(events)))
    if len(distinct) == len(events):
        return _split(protocol, events, seed)
    copies = f"{len(events) - len(distinct)} of the {len(events)} trials are copies of others"
    note(f"{copies}; each stays on its original's side of every fold")
    try:
        folds = _split(protocol, events.take(distinct), seed)
    except Skip as skip:
        raise Skip(f"{skip} ({copies}, and are not counted)") from None

    def with_copies(rows: Ints) -> Ints:
        return np.flatnonzero(np.isin(original, distinct[rows]))

    return [Fold(with_copies(fold.train), with_copies(fold.test)) for fold in folds]


def _split(protocol: Protocol, events: Events, seed: int) -> list[Fold]:
    folds = [
        Fold(np.unique(fold.train).astype(np.int64), np.sort(fold.test).astype(np.int64))
        for fold in protocol.split(events, seed)
    ]
    tested = [row for fold in folds for row in fold.test.tolist()]
    if not folds or not all(len(fold.test) for fold in folds) or len(set(tested)) < len(tested):
        raise ValueError(f"{protocol.name} must test some trials in each fold, and none twice")
    if any(np.isin(fold.train, fold.test).any() for fold in folds):
        raise ValueError(f"{protocol.name} trains on trials that it tests")
    return folds
