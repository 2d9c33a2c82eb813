import math

import numpy as np
import pytest
from scipy import stats

from p300bench._evaluate.statistics import estimates


def estimate(*datasets):
    groups = np.repeat(np.arange(len(datasets)), [len(values) for values in datasets])
    return estimates(np.concatenate(datasets)[:, None], groups)[0]


@pytest.mark.parametrize("n", [5, 12, 200])
def test_one_dataset_gives_scipys_interval(n):
    first, second = np.random.default_rng(n).normal([[0.8], [0.78]], 0.05, (2, n))
    expected = stats.ttest_rel(first, second).confidence_interval()
    assert estimate(first - second).interval() == pytest.approx(tuple(expected))


def test_nine_times_the_subjects_weigh_three_times_as_in_welchs_interval():
    rng = np.random.default_rng(0)
    small, large = rng.normal(0.03, 0.08, 4), rng.normal(0.01, 0.02, 36)
    expected = stats.ttest_ind(small / 4, -large * 3 / 4, equal_var=False).confidence_interval()
    found = estimate(small, large)
    assert found.mean == pytest.approx((small.mean() + 3 * large.mean()) / 4)
    assert found.interval() == pytest.approx(tuple(expected))


@pytest.mark.parametrize(
    ("sizes", "spreads"),
    [([3], [1]), ([20], [1]), ([4, 17, 12], [2, 1, 0.5]), ([17, 3, 1, 12, 1, 4, 1], [1] * 7)],
)
def test_intervals_cover_the_truth_95_times_in_100(sizes, spreads):
    groups = np.repeat(np.arange(len(sizes)), sizes)
    truths = np.linspace(0.6, 0.9, len(sizes))
    noise = np.random.default_rng(1).normal(0, 0.05, (len(groups), 1000))
    found = estimates(truths[groups, None] + noise * np.array(spreads)[groups, None], groups)
    truth = np.average(truths, weights=np.sqrt(sizes))
    covered = [low < truth < high for low, high in (one.interval() for one in found)]
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)


def test_too_few_subjects_give_no_interval():
    assert np.isnan(estimate([0.1, 0.2, math.nan]).interval()).all()


def test_equal_values_need_no_spread():
    assert estimate([0.25] * 5).interval() == (0.25, 0.25)
