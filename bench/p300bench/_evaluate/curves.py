"""Curves of one job, from its stored scores. Like its AUC, each is a mean over the folds."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from p300bench._evaluate.metrics import auc_of_classes
from p300bench._model.arrays import Bools, Floats
from p300bench._model.entries import Scored

FALSE_ALARM_RATES = np.round(np.linspace(0, 1, 26) ** 2, 4)  # dense where the curve is steep
N_COMBINED = [2**doublings for doublings in range(4)]
MAX_LEVELS = 12

Classes = list[tuple[Floats, Floats]]


def classes_by_fold(scored: Scored, rows: Bools | slice = slice(None)) -> Classes:
    """The targets' and the non-targets' scores, in time order, of each fold that has both."""
    labels, score, fold = scored.events.labels, scored.detections.score, scored.fold
    group = (fold * 2 + ~labels)[rows]
    ordered = score[rows][group.argsort(kind="stable")]
    ends = np.bincount(group, minlength=2 * fold.max() + 2).cumsum().tolist()
    parts = [ordered[start:end] for start, end in pairwise([0, *ends])]
    return [(t, o) for t, o in zip(parts[::2], parts[1::2], strict=True) if len(t) and len(o)]


def roc(folds: Classes) -> Floats:
    """The sensitivity at each of FALSE_ALARM_RATES. Tied scores give a straight line."""
    total = np.zeros(len(FALSE_ALARM_RATES))
    for targets, others in folds:
        targets, others = np.sort(-targets), np.sort(-others)
        alarms = FALSE_ALARM_RATES * len(others)
        limit = others[np.minimum(alarms.astype(int), len(others) - 1)]
        before, through = others.searchsorted(limit), others.searchsorted(limit, "right")
        hits, tied = targets.searchsorted(limit), targets.searchsorted(limit, "right")
        total += (hits + (tied - hits) * (alarms - before) / (through - before)) / len(targets)
    total[-1] = len(folds)
    return total / (len(folds) or math.nan)


def combined_auc(folds: Classes) -> Floats:
    """The AUC of the mean score of successive trials of one class, for each of N_COMBINED."""
    aucs = []
    for _ in N_COMBINED:
        aucs.append(_mean_auc(folds))
        folds = [
            (t[:-1:2] + t[1::2], o[:-1:2] + o[1::2]) for t, o in folds if min(len(t), len(o)) > 1
        ]
    return np.array(aucs)


def auc_by_condition(scored: Scored) -> dict[str, dict[Any, float]]:
    """The AUC at each level of each condition. One of many levels, such as a jitter, has none."""
    found = {}
    for name, column in scored.events.conditions.items():
        levels = [level for level in np.unique(column).tolist() if level == level]  # not NaN
        if len(levels) <= MAX_LEVELS:
            found[name] = {v: _mean_auc(classes_by_fold(scored, column == v)) for v in levels}
    return found


def _mean_auc(folds: Classes) -> float:
    return sum(auc_of_classes(*fold) for fold in folds) / len(folds) if folds else math.nan
