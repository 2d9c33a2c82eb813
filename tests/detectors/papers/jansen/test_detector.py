from dataclasses import replace

import numpy as np
import pytest
import pywt

import p300bench
from p300bench import Events, InputError, Recording, Trials
from p300bench._model.tracing import tracing
from p300bench_detectors._papers.jansen import JansenLowpass, JansenProny, JansenWavelet
from p300bench_detectors._papers.jansen.detector import threshold

ALL = [JansenLowpass, JansenWavelet, JansenProny]
TIMES_S = np.arange(-125, 375) / 250


def bump(at_s, width_s=0.1):
    return np.exp(-(((TIMES_S - at_s) / width_s) ** 2))


def levels(values, **columns):
    """Non-targets that each stay at one level."""
    data = np.outer(values, np.ones(len(TIMES_S)))[:, None]
    return Trials(data, 250.0, ("Pz",), start_s=-0.5, labels=np.zeros(len(data)), **columns)


def gain_db(frequency_hz, rate_hz):
    x = np.sin(2 * np.pi * frequency_hz * np.arange(60 * rate_hz) / rate_hz)[None]
    middle = slice(20 * rate_hz, 40 * rate_hz)
    return 20 * np.log10(JansenLowpass().decompose(x, rate_hz)[0, middle].std() / x.std())


@pytest.mark.parametrize("rate_hz", [250, 1000])
def test_the_low_pass_has_twice_the_specified_response(rate_hz):
    assert gain_db(1, rate_hz) == pytest.approx(0, abs=0.01)
    assert gain_db(3.5, rate_hz) == pytest.approx(2 * -0.39, abs=0.02)
    assert gain_db(4, rate_hz) == pytest.approx(2 * -25, abs=0.1)
    assert max(gain_db(hz, rate_hz) for hz in (4.3, 5, 6, 10, 30)) < -49.9


@pytest.mark.parametrize("n_samples", [500, 333])
def test_the_wavelet_band_is_the_level_5_approximation(n_samples):
    x = np.random.default_rng(0).standard_normal((3, n_samples))
    approximation, *details = pywt.wavedec(x, "db5", level=5)
    expected = pywt.waverec([approximation, *map(np.zeros_like, details)], "db5")
    found = JansenWavelet().decompose(x, 250)
    np.testing.assert_allclose(found, expected[:, :n_samples], atol=1e-12)


@pytest.mark.parametrize("method", ALL)
def test_delta_is_kept_without_delay_and_alpha_is_removed(method):
    delta, alpha = (np.sin(2 * np.pi * hz * TIMES_S + 1) for hz in (1.5, 10))
    found = method().decompose(10 * (delta + alpha)[None], 250)[0]
    assert np.abs(found - 10 * delta)[125:300].max() < 1


def test_the_threshold_is_a_percentile_of_the_time_before_the_stimulus():
    delta = np.where(TIMES_S < 0, np.arange(500), 1e6)[None]
    assert threshold(delta, TIMES_S, 95) == pytest.approx(0.95 * 124)


@pytest.mark.parametrize(
    ("delta", "score", "detected"),
    [
        (8 * bump(0.4), 8, True),
        (4 * bump(0.4), 4, False),  # too small
        (8 * bump(0.2, 0.03) + 8 * bump(0.7, 0.03), 0, False),  # too early and too late
        (6 + 2 * bump(0.4), 8, False),  # a high level, and no minimum below the threshold
        (6 + 2 * bump(0.4) - 6 * bump(0.1, 0.03), 8, True),
        (6 + 2 * bump(0.4) - 6 * bump(-0.2, 0.03) - 6 * bump(0.48, 0.01), 8, False),
    ],
)
def test_both_criteria(delta, score, detected):
    detector = JansenWavelet()
    detector.fit(levels([5] * 20))
    found = detector.criteria(delta[None], TIMES_S)
    assert (found.score[0], found.detected[0]) == (pytest.approx(score, abs=1e-3), detected)


@pytest.mark.parametrize(
    ("trials", "rows"),
    [
        (levels([80, -80, *[1] * 30]), range(2, 22)),
        (levels([80, *[1] * 30], microvolts=False), range(20)),
        (replace(levels([1] * 50), labels=np.arange(50) % 2), range(0, 40, 2)),
        (levels([1] * 60, subject=np.arange(60) // 30), [*range(20), *range(30, 50)]),
        (levels([1] * 60, subject=np.arange(60) // 30, own=np.arange(60) >= 30), range(30, 50)),
        (levels([1] * 400, subject=np.arange(400) // 20), range(0, 400, 2)),
        (levels(200 - np.arange(30)), range(20, 30)),  # none is clean: the quietest
    ],
)
def test_which_non_targets_set_the_threshold(trials, rows):
    detector = JansenWavelet()
    detector.fit(trials)
    assert detector.first_nontargets(trials).tolist() == list(rows)


@pytest.mark.parametrize("start_s", [-0.5, 0.0])
def test_without_signal_before_the_stimulus_whole_non_targets_set_the_threshold(start_s):
    trials = replace(levels([*range(20), 60, 60]), start_s=start_s, labels=np.arange(22) >= 20)
    detector = JansenWavelet(percentile=50)
    with tracing() as trace:
        detector.fit(trials)
    assert detector.threshold_uv == pytest.approx(9.5)
    assert any(text.startswith("adapted: no signal before") for text in trace.notes) == (
        start_s == 0
    )


@pytest.mark.parametrize("method", ALL)
@pytest.mark.parametrize(
    ("n_channels", "n_samples", "rate_hz"), [(10, 14, 256 / 12), (64, 160, 240)]
)
def test_a_wave_is_found_in_epochs_from_the_stimulus_on(method, n_channels, n_samples, rate_hz):
    labels, times_s = np.arange(90) % 3 == 0, np.arange(n_samples) / rate_hz
    data = np.random.default_rng(0).normal(0, 500, (90, n_channels, n_samples))
    data[labels, 3] += 4000 * np.exp(-(((times_s - 0.42) / 0.1) ** 2))
    channels = tuple(f"E{number}" for number in range(n_channels))
    detector = method()
    recording = Recording(data, rate_hz, channels, Events(labels), microvolts=False)
    trials = p300bench.prepare(recording, detector.recipe)
    detector.fit(trials.take(slice(45)))
    test = trials.take(slice(45, None))
    metrics = p300bench.measure(test, detector.detect(test.blind()))
    assert min(metrics["auc"], metrics["sensitivity"]) > 0.9
    assert metrics["specificity"] > 0.6


@pytest.mark.parametrize(
    ("method", "bad"),
    [
        (JansenLowpass, {"stop_hz": 125}),
        (JansenLowpass, {"window_s": (0.1, 1)}),
        (JansenLowpass, {"peak_window_s": (0.35, 2)}),
        (JansenLowpass, {"peak_window_s": (0.5, 0.35)}),
        (JansenWavelet, {"wavelet": "morl"}),
        (JansenWavelet, {"percentile": 101}),
        (JansenProny, {"max_rate_per_s": 1000}),
        (JansenProny, {"reject_uv": "high"}),
    ],
)
def test_a_bad_parameter_is_named(method, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        method(**bad)


@pytest.mark.real
def test_children_give_the_figures_of_an_independent_script():
    expected = {JansenLowpass: (0.63, 0.66, 0.74), JansenWavelet: (0.65, 0.65, 0.74)}
    recipe = JansenLowpass().recipe
    sessions = [p300bench.prepare(r, recipe) for _, r in p300bench.load("guess-the-number")]
    if len(sessions) != 11:
        pytest.skip("the figures are those of eleven particular recordings")
    for method, figures in expected.items():
        detector, found = method(reject_uv=None), []
        for trials in sessions:
            detector.fit(trials)
            metrics = p300bench.measure(trials, detector.detect(trials.blind()))
            found.append([metrics[name] for name in ("sensitivity", "specificity", "auc")])
        assert np.mean(found, axis=0) == pytest.approx(figures, abs=0.02)
