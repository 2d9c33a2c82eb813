from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.special import erf

from p300bench import InputError, Trials, make_detector, measure
from p300bench._model.tracing import tracing
from p300bench_detectors._papers.vareka import VarekaSom
from p300bench_detectors._papers.vareka.stages import (
    clustering,
    component_candidates,
    cross_correlation,
    gaussian_base,
    matching_pursuit,
)

TIMES_S = np.arange(250) / 250
BASE = gaussian_base(TIMES_S, (0.05, 0.8))


def bump(latency_s, scale_s):
    return np.exp(-np.pi * ((TIMES_S - latency_s) / scale_s) ** 2)


def planted(n, seed, latency_s=0.35):
    labels = np.arange(n) % 4 == 0
    signal = 15 * gaussian_filter1d(np.random.default_rng(seed).standard_normal((n, 250)), 5)
    signal[labels] += 20 * bump(latency_s, 0.2)
    return Trials(signal[:, None], 250.0, ("Cz",), labels=labels)


def fitted(train, **parameters):
    detector = VarekaSom(**parameters)
    detector.fit(train)
    return detector


def test_matching_pursuit_equals_the_plain_loop():
    epochs = planted(4, 0).data[:, 0]
    for epoch, atoms in zip(epochs, matching_pursuit(epochs, BASE, 5), strict=True):
        residual = epoch
        for atom in atoms:
            best = max(BASE, key=lambda candidate, r=residual: abs(candidate @ r))
            assert atom == pytest.approx((best @ residual) * best)
            residual = residual - atom


def test_matching_pursuit_recovers_planted_atoms_largest_first():
    parts = [-9 * bump(0.72, 0.2), 5 * bump(0.21, 0.1)]
    atoms = matching_pursuit(sum(parts)[None], BASE, 2)[0]
    assert atoms == pytest.approx(np.array(parts), abs=0.7)


def test_features_are_equation_3_at_unit_norm():
    epoch, atoms = np.array([[3.0, -2, 5]]), np.array([[[-1.0, -2, 0], [0, 0, 0]]])
    assert component_candidates(epoch, atoms).tolist() == [[0.6, -0.8, 0], [0, 0, 0]]


def test_clustering_orders_the_map_and_fits_the_data():
    latencies_s = np.linspace(0.3, 0.7, 100)
    features = np.array([bump(latency_s, 0.3) for latency_s in latencies_s]) / 7
    som = clustering(features, (18, 20), 4, 6)
    assert som.quantization_error(features) < 0.03
    places = np.column_stack(np.divmod(som.winners(features), 20))
    steps = np.abs(np.diff(places, axis=0)).max(axis=1)
    assert np.median(steps) <= 2  # neighbours in latency are neighbours on the map


def test_correlation_has_the_closed_form_of_two_gaussians():
    outside = (TIMES_S < 0.25) | (TIMES_S > 0.45)
    codebook = np.array([bump(0.35, 0.2), np.full(250, 0.05), outside])
    expected = [2**-0.5 * erf((2 * np.pi) ** 0.5 / 2), 0.05 * erf(np.pi**0.5 / 2), 0]
    found = cross_correlation(codebook, TIMES_S, (0.25, 0.45), 0.2)
    assert found == pytest.approx(expected, abs=3e-4)


def test_an_interval_between_two_samples_takes_the_nearer():
    found = cross_correlation(np.eye(250), TIMES_S, (0.3005, 0.301), 0.2)
    assert np.flatnonzero(found).tolist() == [75]


def test_labelled_units_find_a_wave_at_any_latency():
    test = planted(200, 2, 0.8)
    found = fitted(planted(60, 1, 0.8), labelled_units=True).detect(test.blind())
    assert min(measure(test, found)[name] for name in ("sensitivity", "specificity")) > 0.7


def test_it_finds_a_wave_only_at_the_latency_of_a_p300():
    for latency_s, (low, high) in {0.35: (0.9, 1), 0.8: (0, 0.3)}.items():
        test = planted(200, 2, latency_s)
        found = fitted(planted(60, 1, latency_s)).detect(test.blind())
        assert low <= measure(test, found)["sensitivity"] <= high
        assert measure(test, found)["specificity"] > 0.55


def test_a_wave_that_peaks_just_outside_the_interval_is_no_p300():
    latencies_s = np.repeat([0.17, 0.28, 0.35, 0.42, 0.53], 8)
    waves = np.array([20 * bump(latency_s, 0.1) for latency_s in latencies_s])
    waves += np.random.default_rng(0).standard_normal(waves.shape)
    inside = (latencies_s > 0.25) & (latencies_s < 0.45)
    trials = Trials(waves[:, None], 250.0, ("Cz",), labels=inside)
    detector = make_detector("vareka-som")
    detector.fit(trials)
    metrics = measure(trials, detector.detect(trials.blind()))
    assert (metrics["sensitivity"], metrics["specificity"]) == (1, 1)


def test_labels_and_rejected_epochs_do_not_shape_the_map():
    clean = planted(40, 1)
    blinks = np.concatenate([clean.data, clean.data[:5] + 100 * bump(0.5, 0.2)])
    other = replace(clean, data=blinks, labels=np.arange(45) < 3)
    assert np.array_equal(fitted(other).correlation_, fitted(clean).correlation_)
    kept = fitted(other, reject_uv=None)
    assert not np.array_equal(kept.correlation_, fitted(clean).correlation_)


def test_it_still_works_when_every_epoch_is_rejected():
    train, test = planted(60, 1), planted(100, 2)
    with tracing() as trace:
        detector = fitted(replace(train, data=100 * train.data))
    assert trace.notes == ["too few training trials stay within 45 µV, so the quietest were used"]
    assert measure(test, detector.detect(test.blind()))["auc"] > 0.7


@pytest.mark.parametrize(
    "bad",
    [
        {"map_shape": (1, 5)},
        {"scales_s": (0, 1)},
        {"latency_s": (250, 450)},
        {"n_atoms": 0},
        {"labelled_units": "yes"},
    ],
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        VarekaSom(**bad)
