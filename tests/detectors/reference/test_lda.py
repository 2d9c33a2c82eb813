"""The three linear reference detectors, against scikit-learn and plain least squares."""

from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import p300bench
import plain_lda
import planted
from p300bench_detectors._reference.shrinkage_lda import ShrinkageLda
from p300bench_detectors._reference.swlda import stepwise
from p300bench_detectors._reference.toeplitz_lda import ToeplitzLda
from p300bench_detectors._shared import gradients, stationary
from p300bench_detectors._shared.toeplitz import block_toeplitz


@pytest.mark.parametrize(("n", "flat"), [(40, False), (400, False), (100, True)])
def test_shrinkage_lda_is_scikit_learns_but_for_the_threshold(n, flat):
    train, test = planted.trials(n), planted.trials(50, seed=1)
    for trials in (train, test):
        trials.data[:, 0] *= 0 if flat else 30
    ours, theirs = ShrinkageLda(), LinearDiscriminantAnalysis("lsqr", "auto")
    ours.fit(train)
    theirs.fit(train.data.reshape(n, -1), train.y)
    difference = ours.detect(test).score - theirs.decision_function(test.data.reshape(50, -1))
    assert np.ptp(difference) < 1e-6


def mixed(n, n_channels, n_samples, n_targets, seed=0):
    """Three drifting sources, which reach each channel with its own delay."""
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((n, 3, n_samples + 2)).cumsum(axis=2)
    data = rng.standard_normal((n, n_channels, n_samples))
    for delay, mixing in enumerate(np.random.default_rng(9).standard_normal((3, n_channels, 3))):
        data += mixing @ sources[:, :, delay : delay + n_samples]
    y = rng.permutation(n) < n_targets
    data[y, :, n_samples // 2] += 1
    return p300bench.Trials(data, 40, tuple(f"E{k}" for k in range(n_channels)), labels=y)


@pytest.mark.parametrize("degenerate", [False, True])
@pytest.mark.parametrize(
    "shape",
    [
        (47, 4, 12, 9),  # fewer trials than features, and as many
        (48, 4, 12, 9),
        (30, 4, 12, 1),
        (30, 4, 12, 2),
        (90, 4, 12, 1),
        (90, 4, 12, 2),
        (60, 5, 1, 12),
        (330, 27, 19, 60),  # in several blocks
        (700, 26, 16, 140),
    ],
    ids=str,
)
@pytest.mark.parametrize("solver", ["shrinkage", "dense", "gradients"])
def test_scores_are_the_plain_solutions(solver, shape, degenerate, monkeypatch):
    if solver == "gradients":
        monkeypatch.setattr(stationary, "_MOST_DENSE", 0)
        monkeypatch.delattr(stationary, "solve_dense")
    train, test = mixed(*shape), mixed(40, *shape[1:], seed=1)
    if degenerate:
        for data in (train.data, test.data):
            data[:, 0], data[:, 1] = 0, -data[:, 2:].sum(axis=1)
    if solver == "shrinkage":
        assert_plain(ShrinkageLda(), plain_lda.shrinkage_lda, train, test)
    else:
        assert_plain(ToeplitzLda(), plain_lda.toeplitz_lda, train, test)


@pytest.mark.parametrize("most_steps", [1, 100])
def test_toeplitz_lda_on_a_cap_of_unlike_units_whether_or_not_gradients_converge(
    most_steps, monkeypatch
):
    monkeypatch.setattr(gradients, "_MOST_STEPS", most_steps)
    train, test = mixed(100, 33, 32, 20), mixed(40, 33, 32, 20, seed=1)
    for data in (train.data, test.data):
        data *= np.logspace(-6, 3, 33)[:, None]
    assert_plain(ToeplitzLda(), plain_lda.toeplitz_lda, train, test)


def assert_plain(detector, plain, train, test):
    train.data.flags.writeable = False
    detector.fit(train)
    weights, threshold = plain(train.data, train.y)
    expected = test.data.reshape(len(test), -1) @ weights - threshold
    assert np.abs(detector.detect(test).score - expected).max() < 1e-6 * expected.std()


@pytest.mark.parametrize("name", ["shrinkage-lda", "toeplitz-lda", "swlda"])
def test_a_fit_too_large_for_memory_is_refused(name, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=5_000_000))
    with pytest.raises(p300bench.InputError, match=r"needs 18 MB .* 5 MB are free.*fewer channels"):
        p300bench.make_detector(name).fit(mixed(1500, 50, 30, 300))


def test_block_toeplitz_on_a_worked_example():
    covariance = np.array([[4.0, 2, 1, 6], [2, 8, 4, 3], [1, 4, 5, 0], [6, 3, 0, 7]])
    expected = [[6, 1, 2, 3], [1, 6, 2, 2], [2, 2, 6, 0], [3, 2, 0, 6]]
    np.testing.assert_allclose(block_toeplitz(covariance, 2), expected)
    assert block_toeplitz(covariance, 2, taper=2)[0].tolist() == [6, 0.5, 2, 1.5]


@pytest.mark.parametrize("taper", [1, 2])
def test_block_toeplitz_of_one_trial_is_positive_semi_definite(taper):
    trial = np.random.default_rng(0).standard_normal(30).cumsum()
    assert np.linalg.eigvalsh(block_toeplitz(np.outer(trial, trial), 3, taper))[0] > -1e-9


def test_toeplitz_lda_beats_shrinkage_on_few_trials_of_stationary_noise():
    train, test = planted.trials(100, amplitude=1.5), planted.trials(1000, amplitude=1.5, seed=1)
    for trials in (train, test):
        trials.data[:] += 3 * np.random.default_rng(2).standard_normal((len(trials), 1, 24))
    toeplitz, plain = (planted.rates(d, train, test)[0] for d in (ToeplitzLda(), ShrinkageLda()))
    assert toeplitz > plain + 0.02


def regression(x, y, columns):
    """The weights and the p-values of their t tests."""
    design = np.column_stack([x[:, columns], np.ones(len(y))])
    weights, (error,), *_ = np.linalg.lstsq(design, y.astype(float))
    freedom = len(y) - design.shape[1]
    t = weights / np.sqrt(error / freedom * np.diag(np.linalg.inv(design.T @ design)))
    return weights[:-1], 2 * stats.t.sf(np.abs(t[:-1]), freedom)


@pytest.mark.parametrize(("seed", "n"), [(0, 300), (1, 300), (2, 300), (3, 46)])
def test_stepwise_ends_where_no_feature_can_enter_or_leave(seed, n):
    trials = planted.trials(n, seed=seed, n_channels=2)
    x = trials.data.reshape(n, -1)
    found = stepwise(x, trials.y, 0.10, 0.15, 60)
    inside = np.flatnonzero(found).tolist()
    weights, p = regression(x, trials.y, inside)
    np.testing.assert_allclose(found[inside], weights)
    assert p.max() <= 0.15
    for outside in np.flatnonzero(found == 0):
        assert regression(x, trials.y, [*inside, outside])[1][-1] >= 0.10


def test_stepwise_removes_a_feature_that_later_ones_make_idle():
    a, b, noise, other = np.random.default_rng(1).standard_normal((4, 500))
    x, y = np.column_stack([a + b + 0.7 * noise, a, b]), a + b + 0.3 * other > 0
    assert np.flatnonzero(stepwise(x, y, 0.10, 0.15, 1)).tolist() == [0]
    assert np.flatnonzero(stepwise(x, y, 0.10, 0.15, 3)).tolist() == [1, 2]


@pytest.mark.parametrize(("wanted", "row"), [("Fz", 0), (None, 1), ("Oz", 1)])
def test_single_channel_lda_is_shrinkage_lda_on_the_wanted_or_the_clearest_channel(wanted, row):
    y = np.arange(200) % 5 == 0
    data = np.random.default_rng(0).normal(size=(200, 3, 32))
    data[y, 1, 12:18] += 1
    whole = p300bench.Trials(data, 40, ("Fz", "Cz", "Pz"), labels=y)
    part = p300bench.Trials(data[:, [row]], 40, ("one",), labels=y)
    single = p300bench.make_detector("single-channel-lda", channel=wanted)
    plain = p300bench.make_detector("shrinkage-lda")
    single.fit(whole)
    plain.fit(part)
    assert (single.detect(whole).score == plain.detect(part).score).all()
    assert single.n_channels == 1
