"""The networks' training loop, and EEGNet's layers against torch's own."""

import numpy as np
import pytest

torch = pytest.importorskip("torch")

from p300bench_detectors._reference.eegnet import _Convolution  # noqa: E402
from p300bench_detectors._shared.training import logits, train  # noqa: E402


def line():
    return torch.nn.Linear(1, 1)


def test_a_logit_of_zero_lies_midway_between_unequal_classes():
    y = np.arange(4000) % 10 == 0
    x = np.random.default_rng(0).standard_normal((4000, 1)) + 2 * y[:, None]
    network = train(line, x, y, seed=0, learning_rate=0.05, batch_size=1000, held_out=0)
    np.testing.assert_allclose(logits(network, np.array([[0], [1], [2]])), [-2, 0, 2], atol=0.3)


def test_training_stops_and_goes_back_when_the_held_out_loss_rises():
    y = np.arange(100) % 2 == 0
    x = np.where(y == (np.arange(100) < 80), 1.0, -1.0)[:, None]  # reversed in the last fifth
    seen = []
    options = {"batch_size": 80, "patience": 3, "learning_rate": 0.1}
    network = train(
        line, x, y, seed=0, after_step=lambda n: seen.append(n.weight.item()), **options
    )
    assert len(seen) == 4
    assert network.weight.item() == seen[0]


def test_work_is_capped_and_the_callers_random_numbers_are_left_alone():
    steps, before = [], torch.get_rng_state()
    x, y = np.zeros((1000, 1)), np.arange(1000) % 2 == 0
    train(line, x, y, seed=0, max_steps=20, after_step=steps.append)
    assert len(steps) == 20
    assert torch.equal(torch.get_rng_state(), before)


def test_banded_matrices_are_a_grouped_convolution():
    layer, x = _Convolution(3, 30, 40.0), torch.randn(6, 5, 30, generator=torch.Generator())
    kernels = layer.kernels.repeat_interleave(2, dim=0)[:, None]
    expected = torch.conv1d(x.transpose(0, 1), kernels, padding="same", groups=6)
    torch.testing.assert_close(layer(x).transpose(0, 1), expected)
