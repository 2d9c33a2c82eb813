"""Scores of one job, from its stored detections."""

import logging
import math
from collections.abc import Iterable

import numpy as np

from p300bench._model.arrays import Bools, Floats
from p300bench._model.entries import Metric, Scored

log = logging.getLogger("p300bench")

HIT_COINCIDENCE = 0.9


def auc(labels: Bools, score: Floats) -> float:
    return auc_of_classes(score[labels], score[~labels])


def auc_of_classes(targets: Floats, others: Floats) -> float:
    """The chance that a target outscores a non-target; a tie counts half. NaN with one class."""
    others = np.sort(others)
    twice_wins = others.searchsorted(targets) + others.searchsorted(targets, "right")
    return _share(int(twice_wins.sum()), 2 * len(targets) * len(others))


def trial_metrics(scored: Scored) -> dict[str, float]:
    """Rates over all test trials, and the mean AUC of the folds."""
    labels, found = scored.events.labels, scored.detections
    in_fold = [scored.fold == fold for fold in np.unique(scored.fold)]
    aucs = [a for rows in in_fold if not math.isnan(a := auc(labels[rows], found.score[rows]))]
    n_targets = np.count_nonzero(labels)
    n_nontargets = len(labels) - n_targets
    hits = np.count_nonzero(labels & found.detected)
    rejections = np.count_nonzero(~labels & ~found.detected)
    sensitivity, specificity = _share(hits, n_targets), _share(rejections, n_nontargets)
    return {
        "n_targets": int(n_targets),
        "n_nontargets": int(n_nontargets),
        "sensitivity": sensitivity,
        "specificity": specificity,
        "accuracy": _share(hits + rejections, len(labels)),
        "always_no_accuracy": _share(n_nontargets, len(labels)),
        "balanced_accuracy": (sensitivity + specificity) / 2,
        "auc": _share(sum(aucs), len(aucs)),
    }


def interval_metrics(scored: Scored) -> dict[str, float]:
    """The confusion matrix of Morales et al. 2014, in which a hit must also match in time.

    FP1 is a wave found in an unmarked trial. FP2 is one found in a marked trial, whose
    intersection over union with the mark is below 90%. Both count against specificity.
    """
    marks_s, found_s = scored.events.marks_s, scored.detections.interval_s
    if marks_s is None or found_s is None:
        return {}
    marked, detected = ~np.isnan(marks_s[:, 0]), scored.detections.detected
    shared_s = np.minimum(marks_s[:, 1], found_s[:, 1]) - np.maximum(marks_s[:, 0], found_s[:, 0])
    either_s = np.maximum(marks_s[:, 1], found_s[:, 1]) - np.minimum(marks_s[:, 0], found_s[:, 0])
    on_time = shared_s >= HIT_COINCIDENCE * either_s - 1e-9
    tp = int(np.sum(marked & detected & on_time))
    fp1 = int(np.sum(~marked & detected))
    fp2 = int(np.sum(marked & detected & ~on_time))
    fn = int(np.sum(marked & ~detected))
    tn = int(np.sum(~marked & ~detected))
    return {
        "interval_tp": tp,
        "interval_fp1": fp1,
        "interval_fp2": fp2,
        "interval_fn": fn,
        "interval_tn": tn,
        "interval_sensitivity": _share(tp, tp + fn),
        "interval_specificity": _share(tn, tn + fp1 + fp2),
        "interval_accuracy": _share(tp + tn, len(marked)),
    }


def apply_metrics(scored: Scored, metrics: Iterable[Metric]) -> dict[str, float]:
    """The columns of all metrics, the standard ones first. One that raises is left out."""
    columns: dict[str, float] = {}
    for metric in sorted(metrics, key=lambda metric: metric.compute is not trial_metrics):
        try:
            values = dict(metric.compute(scored))
            values = {str(k): v if isinstance(v, int) else float(v) for k, v in values.items()}
            if taken := columns.keys() & values.keys():
                raise ValueError(f"another metric already gives {', '.join(sorted(taken))}")
        except Exception as error:
            log.warning("the metric %s failed: %s: %s", metric.name, type(error).__name__, error)
        else:
            columns |= values
    return columns


def _share(part: float | np.integer, whole: float | np.integer) -> float:
    return float(part / whole) if whole else math.nan
