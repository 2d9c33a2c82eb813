import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import metrics as sk

from p300bench import Detections, Events, Metric, Scored, measure
from p300bench._evaluate.metrics import apply_metrics, trial_metrics


@given(st.lists(st.tuples(st.booleans(), st.integers(-3, 3), st.booleans()), max_size=60))
def test_metrics_equal_scikit_learns(rows):
    labels, score, detected = map(
        np.array, zip(*rows, (True, 0, True), (False, 1, False), strict=True)
    )
    ours = measure(Events(labels), Detections(score, detected))
    assert ours == pytest.approx(
        {
            "n_targets": labels.sum(),
            "n_nontargets": (~labels).sum(),
            "sensitivity": sk.recall_score(labels, detected),
            "specificity": sk.recall_score(labels, detected, pos_label=False),
            "accuracy": sk.accuracy_score(labels, detected),
            "always_no_accuracy": sk.accuracy_score(labels, np.zeros_like(labels)),
            "balanced_accuracy": sk.balanced_accuracy_score(labels, detected),
            "auc": sk.roc_auc_score(labels, score),
        }
    )


def test_table_one_of_morales_from_its_test_counts():
    counts = [161, 281, 138, 500]  # TP, FP, FN, TN
    labels, detected = np.repeat([1, 0, 1, 0], counts), np.repeat([1, 1, 0, 0], counts)
    ours = measure(Events(labels), Detections(detected, detected))
    names = ("sensitivity", "specificity", "accuracy", "always_no_accuracy")
    assert [round(100 * ours[name], 2) for name in names] == [53.85, 64.02, 61.20, 72.31]


def test_table_one_of_morales_from_its_training_counts_with_intervals():
    counts = [398, 439, 87, 240, 996]  # TP, FP1, FP2, FN, TN
    none, mark, just_enough, too_short = [np.nan] * 2, [0.3, 0.5], [0.32, 0.5], [0.321, 0.5]
    marks_s = np.repeat([mark, none, mark, mark, none], counts, axis=0)
    found_s = np.repeat([just_enough, mark, too_short, none, none], counts, axis=0)
    detected = ~np.isnan(found_s[:, 0])
    events = Events(~np.isnan(marks_s[:, 0]), marks_s=marks_s)
    ours = measure(events, Detections(detected, detected, found_s))
    assert [ours[f"interval_{name}"] for name in ("tp", "fp1", "fp2", "fn", "tn")] == counts
    names = ("sensitivity", "specificity", "accuracy")
    assert [round(100 * ours[f"interval_{name}"], 1) for name in names] == [62.4, 65.4, 64.5]


def test_rule_5_auc_is_the_mean_over_folds_and_not_pooled():
    found = Detections([0, 1, 10, 11], [0, 1, 0, 1])  # pooled, the AUC would be 0.75
    assert trial_metrics(Scored(Events([0, 1, 0, 1]), found, np.array([0, 0, 1, 1])))["auc"] == 1


def test_a_bad_metric_is_reported_and_cannot_replace_a_standard_one(caplog):
    scored = Scored(Events([0, 1]), Detections([0, 1], [0, 1]), np.zeros(2, int))
    metrics = [
        Metric("thief", lambda _: {"auc": 0.0}),
        Metric("broken", lambda _: 1 / 0),
        Metric("trial", trial_metrics),
    ]
    assert apply_metrics(scored, metrics) == trial_metrics(scored)
    assert "thief" in caplog.text
    assert "ZeroDivisionError" in caplog.text
