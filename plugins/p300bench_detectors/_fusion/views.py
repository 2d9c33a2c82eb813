"""How much each view of a trial counts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from p300bench import stage
from p300bench_detectors._shared.arrays import Bools, Floats
from p300bench_detectors._shared.discriminant import centre_classes
from p300bench_detectors._shared.threshold import Scorer

_TANGENT_WEIGHT = 0.6
_TANGENT_TARGETS = 20  # with this many it gets half of that weight
_OTHERS_TARGETS = 100  # many subjects like the user are worth this many of the user's targets
_OTHERS_SUBJECTS = 3  # this many get half of that weight


class View(NamedTuple):
    weight: float
    score: Scorer
    training_scores: Floats


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """The views' scorers and a gain for each, without their training scores."""

    scorers: tuple[Scorer, ...]
    gains: Floats

    def __call__(self, x: Floats) -> Floats:
        return np.column_stack([score(x) for score in self.scorers]) @ self.gains


@dataclass(frozen=True)
class CrossSubjectScorer:
    """A scorer that was learnt from other subjects."""

    score: Scorer
    n_subjects: int

    def view(self, x: Floats, y: Bools, own_scores: Floats) -> View:
        """The user's calibration is new to it, and so a fair test of how well it suits them."""
        with stage("other subjects"):
            scores = self.score(x)
        table = np.column_stack([scores, own_scores])
        other, target = centre_classes(table * _per_spread(table, y), y)[0]
        d_prime, own_d_prime = target - other
        suitability = (
            np.clip(d_prime / own_d_prime, 0, 1) if own_d_prime > 0 else float(d_prime > 0)
        )
        size = self.n_subjects / (self.n_subjects + _OTHERS_SUBJECTS)
        return View(suitability * size * np.sqrt(_OTHERS_TARGETS / _n_rare(y)), self.score, scores)


def tangent_weight(y: Bools) -> float:
    return _TANGENT_WEIGHT * _n_rare(y) / (_n_rare(y) + _TANGENT_TARGETS)


def standardised_sum(views: list[View], y: Bools) -> tuple[WeightedSum, Floats]:
    """The weighted sum of the views, each in units of its spread within the training classes."""
    table = np.column_stack([view.training_scores for view in views])
    gains = _per_spread(table, y) * [view.weight for view in views]
    return WeightedSum(tuple(view.score for view in views), gains), table @ gains


def _per_spread(table: Floats, y: Bools) -> Floats:
    spread = np.maximum(centre_classes(table, y)[1].std(axis=0), 0.01 * table.std(axis=0))
    return np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)


def _n_rare(y: Bools) -> int:
    return int(min(y.sum(), (~y).sum()))
