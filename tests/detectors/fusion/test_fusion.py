"""Each part of robust-fusion helps with the trouble that it is there for."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import planted
from p300bench import InputError
from p300bench_detectors._fusion import RobustFusion
from p300bench_detectors._fusion.conditioning import fit_conditioner, soft_limit
from p300bench_detectors._fusion.reduction import fit_components


def gain(train, test, without, **options):
    """The AUC that is lost when a part is switched off."""
    detectors = RobustFusion(**options), RobustFusion(**options | without)
    whole, lacking = (planted.rates(detector, train, test)[0] for detector in detectors)
    return whole - lacking


def new_trials(**options):
    return planted.trials(1500, seed=99, every=2, **options)


def with_others(own, others):
    parts = [*others, own]
    subject = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return replace(
        own,
        data=np.concatenate([part.data for part in parts]),
        labels=np.concatenate([part.y for part in parts]),
        subject=subject,
        own=subject == len(others),
    )


def test_conditioning_leaves_white_noise():
    trials = planted.trials(2000, amplitude=0)
    x = trials.data * np.geomspace(1, 1000, 6)[:, None] + 50
    white = fit_conditioner(x, trials.y, in_space=True, limit=None, in_time=True)(x)
    assert np.abs(np.corrcoef(white.reshape(2000, -1).T) - np.eye(144)).max() < 0.15
    assert np.abs(white.mean(axis=(0, 2))).max() < 0.05


def test_the_soft_limit_spares_small_samples_and_keeps_the_direction_of_large_ones():
    z = np.array([[[0.1, 700.0], [-0.1, 100.0]]])
    np.testing.assert_allclose(soft_limit(z, 2.0), [[[0.1, 2.8], [-0.1, 0.4]]], rtol=1e-5)


def test_the_limit_helps_against_artefacts():
    train, test = planted.trials(300), new_trials()
    for trials in (train, test):
        hit = trials.data[::3, :, 10:16]
        hit += 40 * np.random.default_rng(5).standard_normal(hit.shape)
    assert gain(train, test, {"limit": None}) > 0.03


def test_the_prior_helps_with_few_targets():
    assert gain(planted.trials(60), new_trials(), {"denoise": False}) > 0.03


def test_jitter_helps_when_the_latency_varies():
    options = {"jitter_s": 0.08, "amplitude": 2.5}
    train, test = planted.trials(600, amplitude=2.5), new_trials(**options)
    assert gain(train, test, {"jitter_s": None}, jitter_s=0.08, tangent=False) > 0.03


def test_the_tangent_space_sees_a_change_of_power():
    train, test = planted.trials(600, amplitude=0), new_trials(amplitude=0)
    for trials in (train, test):
        trials.data[trials.y, 0] *= 0.5
    assert gain(train, test, {"tangent": False}) > 0.1


@pytest.mark.parametrize(("amplitude", "least"), [(1, 0.03), (0, -0.01), (-1, -1e-9)])
def test_other_subjects_help_if_alike_and_do_no_harm_if_not(amplitude, least):
    others = [planted.trials(400, seed=seed, amplitude=amplitude) for seed in range(1, 5)]
    assert gain(with_others(planted.trials(60), others), new_trials(), {"borrow": False}) > least


def test_without_trials_of_ones_own_everyone_else_trains():
    others = [planted.trials(400, seed=seed, amplitude=2) for seed in (1, 2)]
    train = with_others(planted.trials(0), others)
    assert planted.rates(RobustFusion(max_trials=200), train, new_trials(amplitude=2))[0] > 0.9


def cap(n, n_channels, seed=0, amplitude=1.5):
    """The six planted channels as sources, mixed into a cap whose sensors add their own noise."""
    sources = planted.trials(n, seed=seed, amplitude=amplitude)
    mixing = np.random.default_rng(7).standard_normal((n_channels, 6))
    noise = np.random.default_rng([seed, 1]).standard_normal((n, n_channels, 24))
    channels = tuple(f"E{k}" for k in range(n_channels))
    return replace(sources, data=mixing @ sources.data + 0.3 * noise, channels=channels)


def auc(train, test, **options):
    return planted.rates(RobustFusion(**options), train, test)[0]


def test_a_large_cap_with_bad_channels_is_nearly_as_good_as_its_sources():
    train, test = cap(500, 96), cap(800, 96, seed=99)
    for trials in (train, test):
        trials.data[:, 0] = 3
        trials.data[:, 1] = trials.data[:, 2]
        trials.data[:, 3] *= 1000
        broken = trials.data[:, 4:14]
        broken[:] = 500 * np.random.default_rng(len(trials)).standard_normal(broken.shape)
        trials.data.flags.writeable = False
    sources = planted.trials(500, amplitude=1.5), planted.trials(800, seed=99, amplitude=1.5)
    assert auc(train, test, max_components=8) > auc(*sources) - 0.02 > 0.8


def test_a_wave_that_only_one_channel_sees_survives_the_reduction():
    train, test = cap(500, 40, amplitude=0), cap(400, 40, seed=99, amplitude=0)
    for trials in (train, test):
        trials.data[trials.y, 17, 12:18] += 0.25
    assert auc(train, test, max_components=7) > 0.85


def test_a_chance_difference_between_the_classes_adds_no_component():
    trials = cap(200, 64, amplitude=0)
    shared = replace(fit_components(trials.data), n_shared=6)
    assert shared.projection(trials.data, trials.y, 32).filters.shape == (6, 64)


def test_a_cap_within_the_limit_is_not_reduced():
    train, test = cap(100, 8), cap(20, 8, seed=99).blind()
    scores = {}
    for most in (None, 8, 7):
        detector = RobustFusion(max_components=most)
        detector.fit(train)
        scores[most] = detector.detect(test).score
    np.testing.assert_array_equal(scores[8], scores[None])
    assert not np.allclose(scores[7], scores[None])


def test_a_reduced_model_that_borrows_is_small_and_balanced_after_a_short_calibration():
    detector = RobustFusion(max_components=8)
    train = with_others(cap(60, 64), [cap(200, 64, seed=seed) for seed in (1, 2)])
    _, sensitivity, specificity = planted.rates(detector, train, cap(800, 64, seed=99))
    assert min(sensitivity, specificity) > 0.7
    assert len(pickle.dumps(detector)) < 100_000


def test_a_large_cap_that_is_flat_tells_nothing():
    flat = replace(cap(30, 40), data=np.zeros((30, 40, 24)))
    assert auc(flat, cap(30, 40)) == 0.5


@pytest.mark.parametrize("most", [0, 2.5, "all"])
def test_a_senseless_number_of_components_is_refused(most):
    with pytest.raises(InputError, match="max_components must be a whole number above 0, or none"):
        RobustFusion(max_components=most)
