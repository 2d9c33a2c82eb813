import numpy as np
import pandas as pd
import pytest

from p300bench import Events, Skip, Trials
from p300bench_detectors._papers.rocco import approaches as rocco
from p300bench_detectors._shared.studies.split import basis_of, sizes, split


def numbered(n, first=0, isi_s=1.0):
    """Trials of one second, each holding its own number."""
    labels = np.arange(n) % 5 == 0
    data = np.repeat(first + np.arange(n), 10).reshape(n, 1, 10)
    return Trials(data, 10.0, ("Cz",), labels=labels), Events(labels, isi_s * np.arange(n))


def numbers(trials):
    return trials.data[:, 0, 0].tolist()


def test_the_start_trains_without_the_trials_that_overlap_the_test():
    train, test = split(*numbered(50, isi_s=0.25), 0.2)
    assert (numbers(train), numbers(test)) == (list(range(7)), list(range(10, 50)))


def test_unordered_trials_are_split_within_each_class():
    trials, events = numbered(20)
    train, _ = split(trials, Events(events.labels), 0.25)
    assert numbers(train) == [0, 1, 2, 3, 4]
    with pytest.raises(Skip, match="both classes"):
        split(trials, events, 0.05)


def test_roccos_three_approaches():
    subjects = {"1": numbered(200), "2": numbered(124, first=1000)}
    ((train, test),) = rocco.subject_dependent(subjects)
    assert (numbers(train), numbers(test)) == (list(range(150)), list(range(150, 200)))
    ((train, test),) = rocco.pooled(subjects)
    assert (sorted(numbers(train)), len(test)) == ([*range(100), *range(1000, 1100)], 124)
    assert numbers(train)[-2:] == [99, 1099]
    starts = [(numbers(a)[0], len(a), numbers(b)[0]) for a, b in rocco.cross_subject(subjects)]
    assert starts == [(1000, 124, 0), (0, 200, 1000)]


def test_a_basis_counts_the_trials_on_each_side():
    one = sizes(*split(*numbered(200), 0.5))
    text = "A; 100 training trials (20 targets), 100 test trials (20 targets)"
    assert basis_of("A", pd.DataFrame([one])) == (text, True)
    text = "B; a median of 100 training trials (20 targets), 200 test trials (40 targets) in all"
    assert basis_of("B", pd.DataFrame([one, one])) == (text, True)


@pytest.mark.parametrize("side", ["n_train_targets", "n_test_targets"])
@pytest.mark.parametrize("n_targets", [19, 81])
def test_nineteen_of_either_class_on_either_side_are_too_few(side, n_targets):
    counts = sizes(*split(*numbered(200), 0.5)) | {side: n_targets}
    assert not basis_of("A", pd.DataFrame([counts])).enough
