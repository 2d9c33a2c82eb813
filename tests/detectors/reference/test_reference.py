"""What the reference detectors and robust-fusion have to cope with, and their thresholds."""

from dataclasses import replace

import numpy as np
import pytest

import p300bench
import planted
from p300bench import InputError

FAST = ["shrinkage-lda", "swlda", "toeplitz-lda", "xdawn-mdm", "xdawn-tangent", "robust-fusion"]
ALL = [*FAST, "eegnet"]
FAULTS = {
    "a flat channel": lambda x: np.where(np.arange(6)[:, None] == 2, 3.3, x),
    "an average reference": lambda x: (x - x.mean(axis=1, keepdims=True)).astype(np.float32),
    "a copied channel": lambda x: x[:, [0, 0, 2, 3, 4, 5]],
}


def make(name):
    if name != "eegnet":
        return p300bench.make_detector(name)
    pytest.importorskip("torch")
    return p300bench.make_detector(name, max_steps=60)


def pair(n, change=lambda x: x, **options):
    test = planted.trials(300, **options | {"seed": options.get("seed", 0) + 100, "every": 2})
    return [replace(t, data=change(t.data)) for t in (planted.trials(n, **options), test)]


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("fault", FAULTS)
def test_channels_that_depend_on_each_other(name, fault):
    assert planted.rates(make(name), *pair(150, FAULTS[fault], amplitude=2.5))[0] > 0.85


@pytest.mark.parametrize("name", ALL)
def test_the_unit_changes_nothing(name):
    scores = []
    for unit in (1, 2.0**-40, 2.0**30):
        detector, (train, test) = make(name), pair(60, lambda x, unit=unit: unit * x)
        detector.fit(train)
        scores.append(detector.detect(test).score)
    np.testing.assert_allclose(scores[1:], [scores[0]] * 2, atol=1e-5 * np.ptp(scores[0]))


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(("n", "n_channels"), [(2, 3), (5, 1), (12, 3)])
@pytest.mark.parametrize("gain", [0, 1])
def test_next_to_nothing_to_learn_from_still_gives_scores(name, n, n_channels, gain):
    detector, (train, test) = make(name), pair(n, lambda x: gain * x, n_channels=n_channels)
    with np.errstate(divide="raise", invalid="raise"):
        detector.fit(train)
        assert np.isfinite(detector.detect(test).score).all()


@pytest.mark.parametrize("name", ALL)
def test_many_channels_and_few_trials(name):
    train, test = (
        replace(t, data=t.data[..., 10:20]) for t in pair(80, n_channels=64, amplitude=3)
    )
    assert planted.rates(make(name), train, test)[0] > 0.85


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize("n", [20, 100])
def test_the_threshold_is_balanced_although_training_scores_are_overfitted(name, n):
    """One threshold from so few targets is noisy, so several are averaged."""
    found = [planted.rates(make(name), *pair(n, amplitude=2, seed=seed)) for seed in range(5)]
    _, sensitivity, specificity = np.mean(found, axis=0)
    assert abs(sensitivity - specificity) < 0.3
    assert sensitivity + specificity > 1.1


@pytest.mark.parametrize(
    ("name", "parameter", "value"),
    [
        ("swlda", "p_remove", 0.05),
        ("swlda", "max_features", 0),
        ("xdawn-mdm", "n_filters", 1.5),
        ("xdawn-tangent", "penalty", 0),
        ("robust-fusion", "limit", -1),
        ("robust-fusion", "band_hz", (16, 1)),
    ],
)
def test_a_senseless_parameter_is_refused(name, parameter, value):
    with pytest.raises(InputError, match=f"{parameter} must be"):
        p300bench.make_detector(name, **{parameter: value})


@pytest.mark.real
def test_scores_on_gtec_speller_are_those_of_scikit_learn_and_pyriemann(tmp_path):
    expected = {"shrinkage-lda": 0.933, "xdawn-mdm": 0.895, "xdawn-tangent": 0.927}
    table = p300bench.run("gtec-speller", list(expected), subjects="S1,S3,S4", jobs=1, out=tmp_path)
    assert table.groupby("detector").auc.mean().to_dict() == pytest.approx(expected, abs=0.015)
