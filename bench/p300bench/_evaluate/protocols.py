"""The built-in ways to split a session, and the removal of overlapping training trials."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from p300bench._model.arrays import Bools, Ints
from p300bench._model.entries import Fold, Session
from p300bench._model.errors import InputError, Skip
from p300bench._model.recording import Events
from p300bench._model.tracing import note

N_FOLDS = 5
_FAR = 0.1  # of the share that was asked for
_UNORDERED = "stratified split: the order in time is unknown"


def within_session(events: Events, seed: int) -> list[Fold]:
    """Five blocks in time, each holding both classes."""
    return blocks(events, N_FOLDS)


def blocks(events: Events, n_folds: int) -> list[Fold]:
    _require(events.labels, n_folds, f"{n_folds} folds need")
    if events.onset_s is None:
        note(_UNORDERED)
        return _folds(_stratified(events.labels, n_folds))
    n = len(events)
    for allowed in _boundaries(events):
        cuts = _place(events.labels, allowed, n_folds)
        # Runs of very different lengths would leave a fold with little to train on.
        if cuts and (np.diff(cuts).max() <= n / 2 or len(allowed) == n - 1):
            return _folds(np.repeat(np.arange(n_folds), np.diff(cuts)))
    raise Skip(f"the targets lie so close together that no {n_folds} blocks all hold both classes")


def calibration(events: Events, seed: int, share: str = "0.2") -> list[Fold]:
    """The start of the session trains, and the rest is tested."""
    fraction = _fraction(share)
    fold = _cut(events, fraction)
    _note_if_far(fraction, len(fold.train) / len(events), "the session")
    return [fold]


def learning_curve(events: Events, seed: int, share: str = "1") -> list[Fold]:
    """The session's second half is tested, and the start of its first half trains."""
    fraction = _fraction(share, or_all=True)
    halves = _cut(events, 0.5)
    labels = events.labels[halves.train]
    if events.onset_s is None:
        rows = _start_of_each_class(labels, fraction, n_spared=0)
    else:
        rows = np.arange(max(round(fraction * len(labels)), _end_of_pair(labels, 0)))
    _note_if_far(0.5, len(labels) / len(events), "the session", "the longest calibration is")
    _note_if_far(fraction, len(rows) / len(labels), "the first half")
    return [Fold(halves.train[rows], halves.test)]


def _note_if_far(asked: float, got: float, whole: str, what: str = "the training part is") -> None:
    if abs(got - asked) > _FAR * asked:
        note(
            f"{what} {got:.0%} of {whole}, not {asked:.0%}: a cut moves to keep characters or runs "
            "whole, and both classes on each side"
        )


def _start_of_each_class(labels: Bools, fraction: float, n_spared: int) -> Ints:
    classes = np.flatnonzero(labels), np.flatnonzero(~labels)
    starts = [k[: np.clip(round(fraction * len(k)), 1, len(k) - n_spared)] for k in classes]
    return np.sort(np.concatenate(starts))


def _cut(events: Events, fraction: float) -> Fold:
    labels, n = events.labels, len(events)
    _require(labels, 2, "a training and a test part need")
    if events.onset_s is None:
        note(_UNORDERED)
        train = _start_of_each_class(labels, fraction, n_spared=1)
        return Fold(train, np.setdiff1d(np.arange(n), train))
    wanted = fraction * n
    earliest, latest = _end_of_pair(labels, 0), n - _end_of_pair(labels[::-1], 0)
    for allowed in _boundaries(events):
        # A boundary is worth a quarter more or fewer trials; getting both classes, twice as many.
        tolerance = 1.0 if len(allowed) == n - 1 else 0.25
        near = np.abs(allowed - wanted) <= tolerance * min(wanted, n - wanted)
        if (cut := _nearest(allowed[near], wanted, earliest, latest)) is not None:
            return Fold(np.arange(cut), np.arange(cut, n))
    raise Skip(f"no cut near {fraction:.0%} of the session leaves both classes on both sides")


def shuffled(events: Events, seed: int) -> list[Fold]:
    """MOABB's folds: those of scikit-learn's `StratifiedKFold(5, shuffle=True)` with this seed."""
    _require(events.labels, N_FOLDS, f"{N_FOLDS} folds need")
    note("shuffled folds are prone to leak")
    return _folds(_stratified(events.labels, N_FOLDS, np.random.RandomState(seed)))


def whole_session(events: Events, seed: int) -> list[Fold]:
    """Every trial is tested; the training trials come from other sessions."""
    _require(events.labels, 1, "a test needs")
    return [Fold(np.arange(0), np.arange(len(events)))]


def other_sessions(tested: Session, sessions: Sequence[Session]) -> list[Session]:
    others = [s for s in sessions if s.subject == tested.subject and s.name != tested.name]
    if not others:
        raise Skip("the subject has only one session in this run")
    return others


def other_subjects(tested: Session, sessions: Sequence[Session]) -> list[Session]:
    others = [session for session in sessions if session.subject != tested.subject]
    if not others:
        raise Skip("the dataset has only one subject in this run")
    return others


def without_overlap(fold: Fold, events: Events, span_s: float) -> Fold:
    """Drop the training trials whose window, `span_s` long, overlaps that of a test trial."""
    if events.onset_s is None:
        return fold
    tests_s = np.concatenate([[-np.inf], np.sort(events.onset_s[fold.test]), [np.inf]])
    trains_s = events.onset_s[fold.train]
    after = np.searchsorted(tests_s, trains_s)
    gap_s = np.minimum(trains_s - tests_s[after - 1], tests_s[after] - trains_s)
    return Fold(fold.train[gap_s >= span_s - 1e-9], fold.test)


def _fraction(share: str, or_all: bool = False) -> float:
    try:
        if 0 < float(share) < 1 or (or_all and float(share) == 1):
            return float(share)
    except ValueError:
        pass
    raise InputError(f"the share that trains must lie between 0 and 1, as in 0.1, not {share!r}")


def _require(labels: Bools, least: int, purpose: str) -> None:
    targets, others = int(labels.sum()), int((~labels).sum())
    if min(targets, others) < least:
        raise Skip(
            f"{purpose} {least} or more trials of each class; "
            f"the session has {targets} targets and {others} non-targets"
        )


def _boundaries(events: Events) -> Iterator[Ints]:
    """Where a cut may fall, from the best kind to the last resort."""
    for groups in (events.character, events.run):
        if groups is not None:
            yield np.flatnonzero(np.diff(groups)) + 1
    yield np.arange(1, len(events))


def _place(labels: Bools, allowed: Ints, n_folds: int) -> list[int] | None:
    """Edges of the blocks, as even as they can be with both classes in each."""
    n = len(labels)
    latest = [n]  # the last place for each cut that leaves enough for the blocks after it
    for _ in range(n_folds - 1):
        limit = n - _end_of_pair(labels[::-1], n - latest[0])
        if (cut := _nearest(allowed, n, 0, limit)) is None:
            return None
        latest.insert(0, cut)
    cuts = [0]
    for block, limit in enumerate(latest[:-1], start=1):
        cut = _nearest(allowed, block * n / n_folds, _end_of_pair(labels, cuts[-1]), limit)
        if cut is None:
            return None
        cuts.append(cut)
    return [*cuts, n]


def _end_of_pair(labels: Bools, start: int) -> int:
    """The end of the shortest block from `start` with both classes; past the end if none has."""
    differing = np.flatnonzero(labels[start:] != labels[start])
    return start + int(differing[0]) + 1 if len(differing) else len(labels) + 1


def _nearest(allowed: Ints, wanted: float, earliest: int, latest: int) -> int | None:
    possible = allowed[(allowed >= earliest) & (allowed <= latest)]
    return int(possible[np.abs(possible - wanted).argmin()]) if len(possible) else None


def _stratified(labels: Bools, n_folds: int, shuffler: np.random.RandomState | None = None) -> Ints:
    """Each trial's fold, with the classes dealt out in turn, the first trial's class first."""
    classes = [np.flatnonzero(labels == labels[0]), np.flatnonzero(labels != labels[0])]
    fold_of = np.empty(len(labels), dtype=np.int64)
    for rows, dealt in zip(classes, pairwise([0, len(classes[0]), len(labels)]), strict=True):
        folds = np.sort(np.arange(*dealt) % n_folds)
        fold_of[rows] = shuffler.permutation(folds) if shuffler else folds
    return fold_of


def _folds(fold_of: Ints) -> list[Fold]:
    return [
        Fold(np.flatnonzero(fold_of != k), np.flatnonzero(fold_of == k)) for k in np.unique(fold_of)
    ]
