"""A balanced yes-or-no threshold for a model whose training scores are too good to be true."""

from collections.abc import Callable

import numpy as np

from p300bench_detectors._shared.arrays import Bools, Floats

Scorer = Callable[[Floats], Floats]
Fit = Callable[[Floats, Bools], tuple[Scorer, Floats]]  # gives a model and its training scores

_N_FOLDS = 3
_ENOUGH_TO_TRUST = 100  # trials of the rarer class


def balanced_threshold(fit: Fit, x: Floats, y: Bools, scores: Floats) -> float:
    """Midway between the classes' median scores on new trials.

    With many trials of each class the training `scores` serve. With few, inner folds tell where
    new trials fall on the line from the training non-targets (0) to the training targets (1).
    """
    n_rare = min(y.sum(), (~y).sum())
    low, high = _medians(scores, y)
    if n_rare >= _ENOUGH_TO_TRUST or high <= low:
        return (low + high) / 2
    if n_rare == 1:
        return quartile_threshold(scores, y)
    places = np.empty(len(y))
    for held_out in _inner_folds(y, min(_N_FOLDS, n_rare)):
        model, trained = fit(x[~held_out], y[~held_out])
        zero, one = _medians(trained, y[~held_out])
        places[held_out] = (model(x[held_out]) - zero) / (one - zero) if one > zero else 0.5
    other, target = _medians(places, y)
    return low + (high - low) * float(np.clip((other + max(other, target)) / 2, 0, 1))


def quartile_threshold(scores: Floats, y: Bools) -> float:
    """Where no trial of the rarer class can be held out, give up a quarter of the other class."""
    return float(np.quantile(scores[y], 0.25) if y.mean() > 0.5 else np.quantile(scores[~y], 0.75))


def _inner_folds(y: Bools, n_folds: int) -> list[Bools]:
    """Each class is cut into blocks in time, since neighbouring trials share samples."""
    fold_of = np.empty(len(y), dtype=int)
    for members in (~y, y):
        fold_of[members] = np.arange(members.sum()) * n_folds // members.sum()
    return [fold_of == fold for fold in range(n_folds)]


def _medians(scores: Floats, y: Bools) -> tuple[float, float]:
    return float(np.median(scores[~y])), float(np.median(scores[y]))
