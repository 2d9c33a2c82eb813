from dataclasses import replace

import numpy as np
import pytest
from scipy import signal
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import scale

import p300bench
from p300bench import InputError, Trials
from p300bench_detectors._papers.viana import detector as viana
from p300bench_detectors._papers.viana.detector import VianaVariance

MONTAGE = ("Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz")


def planted(channels=MONTAGE, pattern=(0, 1, 2, 1, 0, 0, 0, -2), seed=0, n=600, size=0.3):
    rng = np.random.default_rng(seed)
    labels = np.arange(n) % 6 == 0
    data = rng.standard_normal((n, len(channels), 30))
    data[labels] += size * np.outer(pattern, np.exp(-(((np.arange(30) - 18) / 4) ** 2)))
    return Trials(data, 50.0, channels, labels=labels)


def metrics(detector, **options):
    detector.fit(planted(**options))
    test = planted(seed=1, **options)
    return p300bench.measure(test, detector.detect(test.blind()))


def test_common_average_is_over_all_channels():
    epochs = np.array([[[1.0, 4], [2, 0], [6, 2]]])
    assert viana.common_average_reference(epochs, [2, 0]).tolist() == [[[3, 0], [-2, 2]]]


def test_baseline_removal_is_a_linear_detrend():
    epochs = planted().data + np.arange(30) + 100
    np.testing.assert_allclose(viana.remove_baseline(epochs), signal.detrend(epochs), atol=1e-10)


def test_d_is_the_covariance_of_template_and_trial():
    template, *epochs = planted(n=5).data + 3
    expected = [
        [np.cov(a, b, bias=True)[0, 1] for a, b in zip(template, epoch, strict=True)]
        for epoch in epochs
    ]
    np.testing.assert_allclose(viana.d_metric(template, np.array(epochs)), expected)


def test_the_stages_together_equal_a_plain_script(monkeypatch):
    monkeypatch.setattr(viana, "_BLOCK", 100)
    trials, detector = planted(), VianaVariance()
    x = signal.detrend(trials.data - trials.data.mean(axis=1, keepdims=True))[:, [0, 3, 2, 1, 6]]
    d = scale((x * x[trials.y].mean(axis=0)).mean(axis=-1))
    model = LogisticRegression(class_weight="balanced").fit(d, trials.y)
    detector.fit(trials)
    found = detector.detect(trials.blind())
    np.testing.assert_allclose(found.score, model.decision_function(d), atol=1e-6)
    assert (found.detected == (model.predict_proba(d)[:, 1] > 0.5)).all()


def test_class_weights_buy_sensitivity():
    balanced, plain = metrics(VianaVariance()), metrics(VianaVariance(balanced=False))
    assert balanced["auc"] == pytest.approx(plain["auc"], abs=0.02)
    assert balanced["sensitivity"] > plain["sensitivity"] + 0.15


def test_a_small_montage_keeps_a_wave_that_the_common_average_would_cancel():
    uniform = {"channels": ("Fz", "Cz", "Pz"), "pattern": (2, 2, 2)}
    assert metrics(VianaVariance(), **uniform)["auc"] > 0.85
    assert metrics(VianaVariance(min_average_channels=2), **uniform)["auc"] < 0.6


def test_the_unit_does_not_matter():
    scores = []
    for factor in (1, 1e-6):
        trials, detector = replace(planted(), data=planted().data * factor), VianaVariance()
        detector.fit(trials)
        scores.append(detector.detect(trials).score)
    np.testing.assert_allclose(*scores, atol=1e-6)


@pytest.mark.parametrize(
    "bad", [{"channels": ()}, {"channels": 5}, {"threshold": 1}, {"band_hz": 3}, {"epoch_s": -1}]
)
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        VianaVariance(**bad)
