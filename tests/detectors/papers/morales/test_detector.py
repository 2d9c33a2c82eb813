from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

import p300bench
from p300bench import InputError, Skip, Trials, measure
from p300bench._model.tracing import tracing
from p300bench_detectors._papers.morales import MoralesSom
from p300bench_detectors._papers.morales.candidates import (
    Candidates,
    advanced_candidates,
    basic_candidates,
    local_minima,
    time_coincidence,
    widened_ranges,
)
from p300bench_detectors._papers.morales.classifier import (
    context_filter,
    p3_by_marks,
    ranked_sum,
    som_classifier,
)
from p300bench_detectors._papers.morales.features import extract_features

TIMES_S = np.arange(200) / 200
RANGES = np.array([(0.19, 0.55), (0.34, 0.75), (3, 11)])


def noise(n, seed=0):
    return gaussian_filter1d(np.random.default_rng(seed).standard_normal((n, 200)), 1.5)


def waves(*rows):
    """Candidates from (trial, start, end[, amplitude])."""
    features = [(a, b, 1 / (b - a), (*size, 1)[0], 0, 0) for _, a, b, *size in rows]
    return Candidates(np.array([row[0] for row in rows]), np.array(features))


def planted(n, seed, span_s=(0.3, 0.55)):
    labels = np.arange(n) % 3 == 0
    inside = (span_s[0] <= TIMES_S) & (span_s[1] >= TIMES_S)
    signal = noise(n, seed)
    signal[np.ix_(labels, inside)] += 8 * np.sin(np.linspace(0, np.pi, inside.sum()))
    marks_s = np.where(labels[:, None], span_s, np.nan)
    return Trials(signal[:, None], 200.0, ("Pz",), labels=labels, marks_s=marks_s)


def plain_candidates(x):
    """Stages a and b for one trial, as the paper words them."""
    minima = [i for i in range(20, 181) if x[i - 1] > x[i] <= x[i + 1]]
    for first, last in combinations(minima, 2):
        span = np.arange(first, last + 1)
        line = np.interp(span, [first, last], x[[first, last]])
        inner = [i for i in minima if first < i < last]
        if any(x[i] <= line[i - first] for i in inner):
            continue
        peak = x[span].max()
        amplitude = peak - min(x[first], x[last])
        incision = max((peak - x[i] for i in inner), default=0) / amplitude
        knots = [first, *inner, last]
        spline = CubicSpline(knots, x[knots])(span)
        ratio = np.abs(spline - line).sum() / np.abs(x[span] - line).sum()
        yield first / 200, last / 200, 200 / (last - first), amplitude, incision, ratio


def found_in(signal, times_s=TIMES_S, search_s=(0.1, 0.9)):
    minima = local_minima(signal, times_s, search_s)
    return extract_features(signal, times_s, minima, basic_candidates(signal, minima))


def test_candidates_and_features_equal_the_plain_loop():
    signal = np.vstack([noise(6), np.zeros(200), (TIMES_S - 0.5) ** 2, planted(1, 1).data[0]])
    plain = [(trial, *row) for trial, x in enumerate(signal) for row in plain_candidates(x)]
    found = found_in(signal)
    assert len(plain) > 200
    assert np.column_stack([found.trial, found.features]) == pytest.approx(np.array(plain))


def test_a_worked_example():
    found = found_in(np.array([[9, 0, 4, 2, 6, 0, 9.0]]), np.arange(7) / 10, (0, 1))
    # The parabola through the minima has the heights 1.5, 2 and 1.5, under 4, 2 and 6.
    expected = [(0.1, 0.3, 5, 4, 0, 0), (0.1, 0.5, 2.5, 6, 4 / 6, 5 / 12), (0.3, 0.5, 5, 6, 0, 0)]
    assert found.features == pytest.approx(np.array(expected))


def test_a_minimum_on_the_line_rejects_the_pair():
    found = found_in(np.array([[9, 0, 4, 1, 6, 2, 9.0]]), np.arange(7.0), (0, 9))
    assert found.interval_s.tolist() == [[1, 3], [3, 5]]


def test_the_range_filter_includes_its_limits():
    kept = [(0, 0.19, 0.34), (1, 0.55, 0.75)]
    dropped = [(2, 0.185, 0.4), (3, 0.555, 0.7), (4, 0.2, 0.335), (5, 0.5, 0.755)]
    too_slow, too_fast = (6, 0.3, 0.64), (7, 0.3, 0.39)
    found = advanced_candidates(waves(*kept, *dropped, too_slow, too_fast), RANGES)
    assert found.trial.tolist() == [0, 1]


def test_ranges_widen_and_never_narrow():
    slow = waves((0, 0.3, 0.8), (1, 0.4, 0.9))
    expected = [(0.19, 0.55), (0.34, 0.9), (2, 11)]
    assert widened_ranges(RANGES, slow, 1.0) == pytest.approx(np.array(expected))
    assert widened_ranges(RANGES, slow, 0.0) is RANGES


def test_time_coincidence():
    others_s = np.array([(0.3, 0.5), (0.32, 0.5), (0.4, 0.7), (0.6, 0.7), (np.nan, np.nan)])
    assert time_coincidence(np.array([0.3, 0.5]), others_s).tolist() == [1, 0.9, 0.25, 0, 0]


def test_examples_of_p3():
    rows = [(0, 0.3, 0.5, 1), (0, 0.32, 0.5, 1), (0, 0.35, 0.5, 9), (1, 0.3, 0.45, 2)]
    found = waves(*rows, (1, 0.3, 0.42, 1), (2, 0.45, 0.7, 1), (3, 0.3, 0.5, 9))
    marks_s = np.array([(0.3, 0.5)] * 3 + [(np.nan, np.nan)])
    assert np.flatnonzero(p3_by_marks(found, marks_s, 0.9)).tolist() == [0, 1, 3]
    assert found.largest().interval_s[:, 0].tolist() == [0.35, 0.3, 0.45, 0.3]


def test_ranked_sums_count_equal_shares():
    assert ranked_sum(np.array([0.5, 0, 0.2, 0.1, 0.2])) == pytest.approx([1, 0, 0.5, 0.1, 0.5])


def test_neuron_classes_equal_the_plain_loop():
    found = found_in(noise(10))
    is_p3 = found.amplitude > np.quantile(found.amplitude, 0.8)
    fitted = som_classifier(found, is_p3, (5, 4), 5, smoothing=0)
    inputs = found.features[:, [0, 2, 3, 4, 5]]
    inputs = (inputs - inputs.mean(axis=0)) / inputs.std(axis=0)
    shares = [fitted.som.activation_response(inputs[c]).ravel() / c.sum() for c in (is_p3, ~is_p3)]
    p3, nop3 = (np.array([s[s <= own].sum() for own in s]) for s in shares)
    assert fitted.margin == pytest.approx(p3 - nop3)
    assert np.mean((fitted.margin[fitted.neurons(found)] > 0) == is_p3) > 0.85


@pytest.mark.parametrize(
    ("ranked", "expected"),
    [
        ([(0.2, 0.4, 1), (0.5, 0.7, 2)], (0.5, 0.7)),
        ([(0.2, 0.4, 2), (0.39, 0.6, 2)], None),
        ([(0.2, 0.42, 2), (0.38, 0.6, 2)], (0.2, 0.42)),
        ([(0.2, 0.4, 2), (0.2, 0.5, 2), (0.6, 0.7, 1)], (0.2, 0.4)),
        ([(0.2, 0.4, 2), (0.3, 0.5, 2), (0.4, 0.6, 2)], None),
    ],
    ids=["highest rank", "apart", "10% and first to start", "first to end", "two of three apart"],
)
def test_the_context_filter(ranked, expected):
    found = waves(*[(1, *row) for row in ranked], (2, 0.7, 0.8, 2))
    interval_s = context_filter(found, found.amplitude, 3, 0.1)
    np.testing.assert_equal(interval_s, [(np.nan,) * 2, expected or (np.nan,) * 2, (0.7, 0.8)])


def test_it_finds_the_start_and_end_of_a_planted_wave():
    detector, test = MoralesSom(), planted(300, 2)
    with tracing() as trace:
        detector.fit(planted(300, 1))
        found = detector.detect(test.blind())
    stages = ["basic candidates", "features", "advanced candidates", "SOM classifier"]
    assert list(trace.seconds) == ["other", *stages, "context filter"]
    assert trace.notes == []
    assert measure(test, found)["auc"] > 0.95
    assert np.nanmedian(found.interval_s[test.y], axis=0) == pytest.approx((0.3, 0.55), abs=0.02)


def test_without_marks_it_adapts_to_a_wave_slower_than_the_papers():
    train, test = (replace(planted(150, seed, (0.25, 0.8)), marks_s=None) for seed in (1, 2))
    adapted, fixed = MoralesSom(), MoralesSom(unmarked_coverage=0)
    with tracing() as trace:
        adapted.fit(train)
    fixed.fit(train)
    assert trace.notes[0].startswith("adapted")
    assert fixed.ranges_ == pytest.approx(RANGES)
    interval_s = adapted.detect(test.blind()).interval_s[test.y]
    # A wave of 3 Hz or more could coincide by 0.61 at most.
    assert np.median(time_coincidence(interval_s, np.array([0.25, 0.8]))) > 0.75


def test_a_capped_training_set_keeps_its_few_targets():
    labels = np.arange(1000) % 100 == 0
    rows = MoralesSom(max_trials=50)._training_rows(labels)
    assert (len(set(rows)), labels[rows].sum()) == (50, 10)


def test_flat_trials():
    train, detector = planted(30, 1), MoralesSom()
    flat = replace(train, data=0 * train.data)
    with pytest.raises(Skip, match="no training trial holds a wave"):
        detector.fit(flat)
    detector.fit(train)
    found = detector.detect(flat.blind())
    assert (found.score == -1).all()
    assert not found.detected.any()


@pytest.mark.parametrize(
    "bad", [{"map_shape": 20}, {"start_s": (0.5, 0.2)}, {"coincidence": 90}, {"n_epochs": 0}]
)
def test_bad_parameters_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        MoralesSom(**bad)


@pytest.mark.real
def test_about_a_quarter_of_the_childrens_pairs_is_kept():
    kept = pairs = 0
    for _, recording in p300bench.load("guess-the-number"):
        trials = p300bench.prepare(recording, MoralesSom().recipe)
        minima = local_minima(trials.data[:, 0], trials.times_s, (0.1, 0.9))
        kept += len(basic_candidates(trials.data[:, 0], minima))
        pairs += sum(n * (n - 1) / 2 for n in minima.sum(axis=1))
    assert kept / pairs == pytest.approx(0.25, abs=0.04)
