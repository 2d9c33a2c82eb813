from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.model_selection import StratifiedKFold

from p300bench import Events, Fold, InputError, Skip
from p300bench._evaluate import protocols
from p300bench._model.tracing import tracing
from p300bench._plugins.protocols import resolve_protocol, resolve_protocols


def events(n=100, **columns):
    return Events(np.arange(n) % 5 == 2, np.arange(float(n)), **columns)


def starts(folds):
    return [int(fold.test[0]) for fold in folds]


@given(st.lists(st.booleans(), min_size=10, max_size=16))
def test_rule_3_blocks_hold_both_classes_whenever_that_is_possible(labels):
    labels, n = np.array(labels), len(labels)
    possible = any(
        all(len(set(labels[a:b])) == 2 for a, b in pairwise([0, *cuts, n]))
        for cuts in combinations(range(1, n), 4)
    )
    table = Events(labels, np.arange(float(n)))
    if not possible:
        with pytest.raises(Skip):
            protocols.within_session(table, 0)
        return
    folds = protocols.within_session(table, 0)
    assert np.concatenate([fold.test for fold in folds]).tolist() == list(range(n))
    assert [len(set(labels[fold.test])) for fold in folds] == [2] * 5
    assert all(sorted([*fold.train, *fold.test]) == list(range(n)) for fold in folds)


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({}, [0, 20, 40, 60, 80]),
        ({"character": np.arange(100) // 9}, [0, 18, 36, 63, 81]),
        ({"run": np.arange(100) // 17}, [0, 17, 34, 68, 85]),
        ({"run": np.arange(100) // 34}, [0, 20, 40, 60, 80]),
        ({"run": np.minimum(np.arange(100) // 5, 4)}, [0, 20, 40, 60, 80]),
    ],
    ids=["plain", "characters", "runs", "too few runs", "lopsided runs"],
)
def test_rule_3_cuts_fall_between_characters_or_runs(columns, expected):
    assert starts(protocols.within_session(events(**columns), 0)) == expected


@pytest.mark.parametrize("split", [protocols.within_session, protocols.calibration])
def test_rule_3_an_unknown_order_is_stratified_and_says_so(split):
    labels = np.repeat([False, True], [40, 10])
    with tracing() as trace:
        folds = split(Events(labels), 0)
    assert all(labels[fold.test].mean() == labels[fold.train].mean() == 0.2 for fold in folds)
    assert "order in time is unknown" in trace.notes[0]


def test_rule_3_overlapping_training_trials_are_dropped():
    table = Events(np.arange(12) % 2, np.arange(12) * 0.25)
    fold = Fold(np.array([0, 1, 2, 3, 4, 7, 8, 9, 10, 11]), np.array([5, 6]))
    assert protocols.without_overlap(fold, table, 0.75).train.tolist() == [0, 1, 2, 9, 10, 11]


@pytest.mark.parametrize(
    ("name", "columns", "n_train"),
    [
        ("calibration", {}, 20),
        ("calibration:0.1", {}, 10),
        ("calibration", {"character": np.arange(100) // 6}, 18),
        ("calibration", {"run": np.arange(100) // 50}, 20),
    ],
)
def test_calibration_trains_on_the_start(name, columns, n_train):
    (fold,) = resolve_protocol(name).split(events(**columns), 0)
    assert fold.train.tolist() == list(range(n_train))
    assert fold.test.tolist() == list(range(n_train, 100))


def test_calibration_waits_a_little_for_a_target_but_not_for_long():
    def split(first):
        labels = np.isin(np.arange(100), [first, 90])
        return protocols.calibration(Events(labels, np.arange(100.0)), 0)

    assert starts(split(25)) == [26]
    with pytest.raises(Skip, match="no cut near 20%"):
        split(60)


@pytest.mark.parametrize("name", ["calibration:2", "calibration:x", "calibration:", "shuffled:1"])
def test_a_bad_argument_is_refused_before_any_work(name):
    with pytest.raises(InputError):
        resolve_protocol(name)


@given(st.integers(0, 1000), st.integers(30, 90))
def test_shuffled_folds_are_scikit_learns(seed, n):
    labels = np.random.default_rng(seed).permutation(np.arange(n) % 4 == 0)
    theirs = StratifiedKFold(5, shuffle=True, random_state=seed).split(labels, labels)
    ours = protocols.shuffled(Events(labels), seed)
    assert [fold.test.tolist() for fold in ours] == [test.tolist() for _, test in theirs]


def test_too_few_targets_are_counted_in_the_reason():
    with pytest.raises(Skip, match="3 targets and 12 non-targets"):
        protocols.within_session(events(15), 0)


def speller_of_five():
    return Events(np.arange(600) % 6 == 0, np.arange(600) / 5, character=np.arange(600) // 120)


def test_a_learning_curve_keeps_its_test_trials_and_grows_its_training():
    curve = resolve_protocols("learning-curve")
    assert [protocol.name for protocol in curve[::9]] == ["learning-curve:0.1", "learning-curve:1"]
    events = Events(np.arange(200) % 5 == 0, np.arange(200.0))
    for tenths, protocol in enumerate(curve, start=1):
        (fold,) = protocol.split(events, 0)
        assert fold.train.tolist() == list(range(10 * tenths))
        assert fold.test.tolist() == list(range(100, 200))


@pytest.mark.parametrize(
    ("protocol", "told"),
    [
        ("calibration:0.2", []),
        ("calibration:0.25", ["the training part is 20% of the session, not 25%"]),
        ("learning-curve:0.5", ["the longest calibration is 40% of the session, not 50%"]),
    ],
)
def test_a_cut_that_moves_far_says_so(protocol, told):
    with tracing() as trace:
        resolve_protocols(protocol)[0].split(speller_of_five(), 0)
    assert [note.partition(":")[0] for note in trace.notes] == told
