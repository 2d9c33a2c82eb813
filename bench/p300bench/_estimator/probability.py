"""Turn scores into probabilities by a sigmoid that is fitted to held-out scores (Platt 1999)."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import expit, logit

from p300bench._evaluate.protocols import N_FOLDS, blocks
from p300bench._model.arrays import Bools, Floats
from p300bench._model.entries import Fold
from p300bench._model.errors import Skip
from p300bench._model.recording import Events

_LEAST_SLOPE = 1e-3  # for each standard deviation: useless scores keep their order all the same


@dataclass(frozen=True)
class Sigmoid:
    slope: float
    intercept: float

    def __call__(self, score: Floats) -> Floats:
        return expit(self.slope * score + self.intercept)


def calibrate(y: Bools, score_fold: Callable[[Fold], Floats], own_score: Floats) -> Sigmoid:
    """`own_score` is the final model's for its training trials, and only ever gives a scale."""
    scores, labels, reason = [], [], "a class has only one trial"
    for fold in _folds(y):
        try:
            scores.append(score_fold(fold))
            labels.append(y[fold.test])
        except (Skip, ValueError) as error:  # a part may be too small where the whole was not
            reason = str(error)
    if scores:
        return _platt(np.concatenate(scores), np.concatenate(labels), float(y.mean()))
    text = f"cannot calibrate ({reason}): predict_proba stays near the share of targets"
    warnings.warn(text, stacklevel=3)
    slope = _LEAST_SLOPE / float(own_score.std() or 1)
    return Sigmoid(slope, float(logit(y.mean()) - slope * own_score.mean()))


def _folds(y: Bools) -> list[Fold]:
    """Blocks in time or, if the trials are sorted by class, a stretch of each class."""
    n_folds = int(min(N_FOLDS, y.sum(), (~y).sum()))
    if n_folds < 2:
        return []
    with suppress(Skip):
        folds = blocks(Events(y, np.arange(len(y), dtype=float)), n_folds)
        if max(len(fold.test) for fold in folds) <= 2 * len(y) / n_folds:
            return folds
    return blocks(Events(y), n_folds)


def _platt(score: Floats, y: Bools, prior: float) -> Sigmoid:
    centre, spread = score.mean(), score.std() or 1.0
    z = (score - centre) / spread
    # Platt's softened labels keep a few well-separated targets from giving certainty.
    soft = np.where(y, (y.sum() + 1) / (y.sum() + 2), 1 / ((~y).sum() + 2))

    def loss(line: Floats) -> tuple[float, Floats]:
        odds = line[0] * z + line[1]
        error = expit(odds) - soft
        return (np.logaddexp(0, odds) - soft * odds).sum(), np.array([error @ z, error.sum()])

    bounds = [(_LEAST_SLOPE, None), (None, None)]
    slope = minimize(loss, [1.0, logit(prior)], jac=True, bounds=bounds).x[0]
    reach = slope * np.abs(z).max() + 40
    intercept = brentq(lambda b: expit(slope * z + b).mean() - prior, -reach, reach)
    return Sigmoid(float(slope / spread), float(intercept - slope * centre / spread))
