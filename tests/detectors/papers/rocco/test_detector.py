import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import p300bench
from p300bench import InputError, Trials

torch = pytest.importorskip("torch")

from p300bench_detectors._papers.rocco.detector import Lstm, RoccoLstm, interval_features  # noqa: E402


def plain_interval_features(x):
    lengths = [2**power for power in range(1, 10) if 2**power <= max(len(x), 2)]
    return [
        [f(x[start : start + length]) for length in lengths for f in (np.mean, np.std)]
        for start in range(len(x))
    ]


def planted(seed, at_s=0.4):
    """The targets differ only at the channel B, and downward."""
    rng = np.random.default_rng(seed)
    labels = np.arange(300) % 5 == 0
    data = rng.standard_normal((300, 3, 20))
    data[labels, 1] -= 2 * np.exp(-(((np.arange(20) / 25 - at_s) / 0.08) ** 2))
    return Trials(data, 25.0, ("A", "B", "C"), labels=labels)


def test_interval_features_of_a_worked_example():
    features = interval_features(np.array([[1.0, 3, 7, 9]]))[0]
    np.testing.assert_allclose(features[0], [2, 1, 5, 10**0.5])
    np.testing.assert_allclose(features[2:], [[8, 1, 8, 1], [9, 0, 9, 0]])


@given(st.integers(1, 40), st.sampled_from([0, 1e6]))
def test_interval_features_equal_the_plain_loop(n_samples, offset):
    x = np.random.default_rng(n_samples).standard_normal((2, n_samples)) + offset
    expected = [plain_interval_features(row) for row in x]
    np.testing.assert_allclose(interval_features(x), expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("bidirectional", [False, True])
def test_only_a_bidirectional_state_sees_later_samples(bidirectional):
    x = torch.ones(1, 6, 2, requires_grad=True)
    Lstm(2, 4, 3, bidirectional).lstm(x)[0][0, 0].sum().backward()
    assert bool(x.grad[0, 1:].any()) == bidirectional


@pytest.mark.parametrize(("at_s", "bidirectional"), [(0.3, False), (0.55, False), (0.4, True)])
def test_it_finds_the_channel_and_the_wave(at_s, bidirectional):
    detector, test = RoccoLstm(bidirectional=bidirectional), planted(1, at_s)
    detector.fit(planted(0, at_s))
    found = p300bench.measure(test, detector.detect(test.blind()))
    assert found["auc"] > 0.9
    assert min(found["sensitivity"], found["specificity"]) > 0.75


def test_the_bidirectional_option_changes_the_network():
    scores = []
    for bidirectional in (False, True):
        detector = RoccoLstm(bidirectional=bidirectional, max_steps=5)
        detector.fit(planted(0, 0.3))
        scores.append(detector.detect(planted(1, 0.3).blind()).score)
    assert not np.allclose(*scores)


def test_a_named_electrode_is_the_only_one_used():
    detector, test = RoccoLstm(channel="C"), planted(1)
    detector.fit(planted(0))
    assert p300bench.measure(test, detector.detect(test.blind()))["auc"] < 0.62


@pytest.mark.parametrize("bad", [{"n_hidden": 0}, {"n_spans": 1.5}, {"channel": 3}])
def test_a_bad_parameter_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        RoccoLstm(**bad)
