import itertools
import math

import numpy as np
import pytest
from scipy import stats

from p300bench._evaluate.paired import compare_pairs, holm, signed_ranks, subjects_needed


def pair(*datasets):
    groups = np.repeat(np.arange(len(datasets)), [len(values) for values in datasets])
    return compare_pairs(np.concatenate(datasets)[:, None], groups)[0]


@pytest.mark.parametrize("digits", [2, 9], ids=["ties and zeros", "none"])
@pytest.mark.parametrize("n", [5, 8, 14, 50, 51, 200])
def test_one_dataset_gives_scipys_test(n, digits):
    differences = np.random.default_rng(n).normal(0.01, 0.03, n).round(digits)
    assert pair(differences).p_holm == pytest.approx(stats.wilcoxon(differences).pvalue)


@pytest.mark.parametrize("seed", range(3))
def test_the_weighted_test_counts_every_choice_of_signs(seed):
    differences = np.random.default_rng(seed).normal(0.02, 0.03, 14)
    scores = stats.rankdata(abs(differences)) / np.sqrt(np.repeat([9, 4, 1], [9, 4, 1]))
    sums = np.array(list(itertools.product([1, -1], repeat=14))) @ scores
    expected = np.mean(abs(sums) >= abs(scores @ np.sign(differences)) - 1e-9)
    assert pair(*np.split(differences, [9, 13])).p_holm == pytest.approx(expected)


def test_many_subjects_agree_with_random_signs():
    rng = np.random.default_rng(0)
    differences, weights = rng.normal(0.005, 0.03, 80), np.repeat([0.12, 0.35], [72, 8])
    scores = stats.rankdata(abs(differences)) * weights
    sums = rng.choice([-1, 1], (20_000, 80)) @ scores
    expected = np.mean(abs(sums) >= abs(scores @ np.sign(differences)))
    assert signed_ranks(differences, weights)[1] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize("sizes", [[17, 3, 1, 11, 4, 1], [1] * 12, [60, 1, 1, 2]])
def test_at_most_6_in_100_null_rankings_hold_a_false_finding(sizes):
    """Heavy tails, and variances that differ between datasets and between detectors."""
    rng = np.random.default_rng(0)
    groups = np.repeat(np.arange(len(sizes)), sizes)
    spread = np.geomspace(0.005, 0.05, len(sizes))[groups, None] * [0.3, 1, 3]
    aucs = spread * rng.standard_t(2, (2000, len(groups), 3))
    differences = aucs[..., [0, 0, 1]] - aucs[..., [1, 2, 2]]
    false = [any(one.parted for one in compare_pairs(each, groups)) for each in differences]
    assert 0.01 < np.mean(false) <= 0.06


def test_a_pair_is_a_tie_where_the_mean_and_the_ranks_disagree():
    found = pair([*np.linspace(0.001, 0.01, 19), -0.4])
    assert (found.wins, found.losses) == (19, 1)
    assert found.p_holm < 0.01
    assert found.difference.mean < 0
    assert not found.parted


def test_equal_scores_are_neither_wins_nor_losses():
    found = pair([0.1 + 0.2 - 0.3] * 9)
    assert (found.wins, found.losses, found.p_holm, found.parted) == (0, 0, 1, False)


def test_too_few_subjects_give_no_p_value():
    assert math.isnan(pair([0.1, 0.11, 0.12, 0.13, math.nan]).p_holm)


@pytest.mark.parametrize("n_pairs", [1, 3, 105])
def test_the_subjects_needed_are_just_enough_for_a_win_on_all(n_pairs):
    def parted(n):
        wins = np.tile(np.arange(1.0, n + 1)[:, None], n_pairs)
        return compare_pairs(wins, np.zeros(n, dtype=int))[0].parted

    assert parted(subjects_needed(n_pairs))
    assert not parted(subjects_needed(n_pairs) - 1)


def test_holm_on_a_worked_example():
    found = holm(np.array([0.01, 0.04, math.nan, 0.03, 0.005, 0.9]))
    np.testing.assert_allclose(found, [0.04, 0.09, math.nan, 0.09, 0.025, 0.9])
